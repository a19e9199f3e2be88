import tap from "tap";
import { derive } from "./derive.ts";
import { numberedPatches } from "./queries.ts";
import { nothingLearnt } from "./snapshot.ts";

/** Commits as `{ name: "parent trailers…" }`, branches as `{ name: [tip, …reflog entries] }`. T is trunk. */
function snapshotOf(commits, branches, extra = {}) {
  const oid = (name) => Buffer.from(name).toString("hex").padEnd(40, "0");
  const commitOf = ([name, text]) => {
    const [parent, id, layer] = text.split(" ");
    const message = `${name[0]}\n${id ? `\nPatch-Id: ${id.repeat(16)}\nStack-Branch: ${layer}\n` : ""}`;
    const author = { name: "author", email: "author@example.com", time: 0 };
    return [oid(name), { oid: oid(name), tree: name, parents: [oid(parent)], author, message }];
  };
  const branchOf = ([name, entries]) => {
    const reflog = entries.map((entry, index) => {
      const [to, message] = entry.split(/ (.*)/);
      return {
        from: index > 0 ? oid(entries[index - 1].split(" ")[0]) : undefined,
        to: oid(to),
        time: index,
        message,
      };
    });
    return { name, tip: reflog.at(-1).to, reflog };
  };
  return {
    trunks: [{ name: "main", ref: "refs/remotes/origin/main", oid: oid("T"), branch: "main" }],
    head: { branch: Object.keys(branches).at(-1), oid: oid("T") },
    branches: Object.entries(branches).map(branchOf),
    remoteBranches: new Map(),
    preferences: { email: "author@example.com", perCommit: false, nameTemplate: "{slug}" },
    commits: new Map(Object.entries(commits).map(commitOf)),
    settled: new Map([[oid("T"), undefined]]),
    remoteReflogs: new Map(),
    sameness: new Map(),
    inclusions: new Map(),
    fits: new Map(),
    trunksUnder: new Map(),
    addresses: new Set(["author@example.com"]),
    branchesOver: new Map(),
    wasEmpty: new Map(),
    learnt: nothingLearnt(),
    ...extra,
  };
}

const shapeOf = ({ graph }) =>
  graph.layers
    .map(
      (layer) =>
        `${layer.name}<${layer.parent?.name ?? "main"}:${layer.patches.map((patch) => patch.commit.tree)}${layer.needsRestack ? "!" : ""}`,
    )
    .join(" ");
const wantsOf = ({ wants }) => Object.values(wants).reduce((count, set) => count + set.size, 0);
const START = "T branch: Created from HEAD";

tap.test("a tidy stack is derived from its tips alone", async (t) => {
  const derived = derive(
    snapshotOf({ A: "T k a", B: "A l b" }, { a: [START, "gone commit: A", "A rebase"], b: ["B rebase"] }),
  );
  t.equal(shapeOf(derived), "a<main:A b<a:B");
  t.equal(wantsOf(derived), 0);
});

tap.test("an amend is settled by the reflog, with no diff", async (t) => {
  const commits = { A: "T", A2: "T", B: "A" };
  const derived = derive(
    snapshotOf(commits, {
      a: [START, "A commit: A", "A2 commit (amend): A"],
      b: ["A branch: Created from HEAD", "B commit: B"],
    }),
  );
  t.equal(shapeOf(derived), "a<main:A2 b<a:B!");
  t.equal(wantsOf(derived), 0);
});

tap.test("versions that no reflog orders need a merge to compare them", async (t) => {
  const snapshot = snapshotOf(
    { A1: "T k a", A2: "T k a", B: "A2 l b" },
    { a: ["A1 rebase"], b: ["B rebase"] },
  );
  const [[pair, commits], ...others] = derive(snapshot).wants.sameness;
  t.same([commits.map((commit) => commit.tree).sort(), others], [["A1", "A2"], []]);
  const given = (isSame) => derive({ ...snapshot, sameness: new Map([[pair, isSame]]) }).graph;
  t.same(given(true).doubts, []);
  t.match(given(false).doubts, [{ kind: "diverged", layer: "a" }]);
});

tap.test("layers of a working branch may interleave", async (t) => {
  const derived = derive(snapshotOf({ A1: "T k x", B: "A1 l y", A2: "B m x" }, { main: ["A2 rebase"] }));
  t.equal(shapeOf(derived), "x<main:A1,A2 y<x:B");
  t.same(
    numberedPatches(derived.graph.layers).map((patch) => patch.commit.tree),
    ["A1", "B", "A2"],
  );
});

tap.test("a branch that made patches for other layers is a working branch", async (t) => {
  const commits = { A: "T k x", B: "A" };
  t.equal(
    shapeOf(derive(snapshotOf(commits, { work: [START, "A commit: A", "B commit: B"] }))),
    "x<main:A b<x:B",
  );
  t.equal(
    shapeOf(derive(snapshotOf(commits, { work: ["A branch: Created from origin/x", "B commit: B"] }))),
    "x<main:A work<x:B",
  );
});

tap.test("two branches share a layer that has no local branch", async (t) => {
  const derived = derive(
    snapshotOf({ A: "T k a", B: "A l b", C: "A m c" }, { b: ["B reset"], c: ["C reset"] }),
  );
  t.equal(shapeOf(derived), "a<main:A b<a:B c<a:C");
  t.same(derived.graph.doubts, []);
});
