import t from "tap";
import { faultInSigners, requirementsFor, rulesFrom } from "./policy.ts";

const rules = (...lines: string[]) => rulesFrom(lines.map((line) => line.split("=") as [string, string?]));

t.test("sections for a branch add up, and replace the plain one key by key", async (t) => {
  const found = rules(
    "review.required=alice",
    "review.check=tests",
    "review.release/*.required=bob",
    "review.release/1.0.required=carol",
    "review.docs.check=",
  );
  if (typeof found === "string") throw new Error(found);
  const of = (branch: string) =>
    Object.values(requirementsFor({ rules: found, signers: "" }, branch)).join(" | ");
  t.same(["main", "release/1.0", "release/1x0", "docs"].map(of), [
    "alice | tests",
    "bob,carol | tests",
    "bob | tests",
    "alice | ",
  ]);
});

t.test("a slip is an error, never an open gate", async (t) => {
  t.match(rules(), /neither/);
  t.match(rules("review.requierd=alice"), /unknown/);
  t.match(rules("review.check=tests", "reveiw.required=alice"), /outside/);
  t.match(rules("review.required"), /one name/);
  t.match(rules("review.required=alice, bob"), /one name/);
  t.match(rules("review.refs/heads/main.required=alice"), /must name a branch/);
  t.match(rules("review.required=alice", "include.path=other"), /not followed/);
  t.match(rules("review.required=alice", "review.check=alice"), /both/);
  t.match(faultInSigners("# keys\nssh-ed25519 AAAAC3 alice\n"), /line 2/);
  t.equal(faultInSigners('alice,bob namespaces="x" ssh-ed25519 AAAAC3 a comment\n'), undefined);
});
