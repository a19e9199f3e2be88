import { execFileSync } from "node:child_process";
import fc from "fast-check";
import tap from "tap";
import { runs } from "../../../fixtures/property.ts";
import { patchIdFrom, toBytes } from "./ids.ts";
import { stamped, stampOf, unstamped } from "./stamp.ts";

const ID = "kkkkllllmmmmnnnn";
const OURS = `Patch-Id: ${ID}\nStack-Branch: a\n`;
const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1" };
const gitParses = (input) =>
  execFileSync("git", ["interpret-trailers", "--no-divider", "--parse"], { input, env, cwd: "/" }).toString();

tap.test("an ID is an object ID in other letters", async (t) => {
  t.equal(patchIdFrom("0123456789abcdef0000"), "klmnopqrstuvwxyz");
});

tap.test("where trailers go", async (t) => {
  t.equal(stamped("Fix: it", { id: ID, layer: "a" }), `Fix: it\n\n${OURS}`, "never into the subject");
  t.equal(stamped("S\n\nSee: x\n", { id: ID, layer: "a" }), `S\n\nSee: x\n${OURS}`);
  t.equal(stamped("S\n\nSee: x\nand prose\n", { id: ID, layer: "a" }), `S\n\nSee: x\nand prose\n\n${OURS}`);
  t.equal(
    stamped(`S\n\npatch-id:${ID}\nSTACK-BRANCH: a\n`, { id: ID, layer: "a" }),
    `S\n\npatch-id:${ID}\nSTACK-BRANCH: a\n`,
  );
  t.equal(
    stamped(`A\n\n${OURS}\nB\n\nPatch-Id: ${"z".repeat(16)}\n`, { id: ID, layer: "a" }),
    `A\n\nB\n\n${OURS}`,
  );
});

tap.test("other tools' IDs are kept, and get none of ours", async (t) => {
  const uuid = "3f2b8c1e-9d4a-4e6f-8a7b-1c2d3e4f5a6b";
  const spellings = {
    [`Change-Id: I${"a".repeat(40)}`]: `I${"a".repeat(40)}`,
    [`<!-- ps-id: ${uuid} -->`]: uuid,
    "Glu-ID: glu_abc_123": "glu_abc_123",
    "commit-id:0123abcd": "0123abcd",
  };
  for (const [line, id] of Object.entries(spellings)) {
    const message = stamped(`S\n\n${line}\n`, { id, layer: "a" });
    t.match(stampOf({ message }), { id, layer: "a" });
    t.notMatch(message, /Patch-Id/);
  }
  t.equal(stampOf({ message: "S\n", changeId: "z".repeat(32) }).id, "z".repeat(32));
});

tap.test("a layer's name may be any branch name, and nothing else", async (t) => {
  t.equal(stampOf({ message: stamped("S\n", { id: ID, layer: "voilà" }) }).layer, "voilà");
  for (const name of ["--force", "+a", "a:b", "a..b", "refs/tags/v1", "HEAD", "a b", "*"]) {
    t.equal(stampOf({ message: toBytes(`S\n\nStack-Branch: ${name}\n`) }).layer, undefined, name);
  }
});

const line = fc.constantFrom(
  ...[
    "",
    "",
    "",
    "prose here",
    "Key: value",
    "key:value",
    "Spaced key: x",
    "Key : x",
    "  indented",
    "# comment",
    "---",
    " ",
  ],
  ...[
    "Signed-off-by: A <a@example.com>",
    "(cherry picked from commit abc)",
    "<!-- x -->",
    "Key: crlf\r",
    "\r",
    "https://example.com",
  ],
  ...[
    "# ------------------------ >8 ------------------------",
    `Patch-Id: ${"z".repeat(16)}`,
    "stack-branch: old",
  ],
);
const messages = fc
  .tuple(fc.constantFrom("Subject", "#1 fix", "Key: subject"), fc.array(line, { maxLength: 8 }))
  .map(([subject, rest]) => `${[subject, ...rest].join("\n")}\n`);

tap.test("Git sees our trailers, and still sees those it saw", async (t) => {
  const property = fc.property(messages, (message) => {
    const result = stamped(message, { id: ID, layer: "a" });
    const seen = gitParses(unstamped(message));
    const words = (text) => text.split("\n").filter((each) => each.trim() !== "");
    return (
      gitParses(result) === seen + OURS &&
      stamped(result, { id: ID, layer: "a" }) === result &&
      words(unstamped(result)).join() === words(unstamped(message)).join()
    );
  });
  t.doesNotThrow(() => fc.assert(property, runs(200)));
});

tap.test("any bytes can be stamped and read back", async (t) => {
  const property = fc.property(fc.string({ unit: "binary-ascii", maxLength: 200 }), (text) => {
    const { id, layer } = stampOf({ message: stamped(text, { id: ID, layer: "a" }) });
    return id === ID && layer === "a";
  });
  t.doesNotThrow(() => fc.assert(property, runs(2000)));
});
