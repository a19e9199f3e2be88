import { spawnSync } from "node:child_process";
import fc from "fast-check";
import tap from "tap";
import { runs } from "../../../fixtures/property.ts";
import { scenario } from "../../../fixtures/scenario.ts";
import { place } from "./absorb.ts";

tap.test("a hunk moves down past patches until one borders on it", async (t) => {
  const file = (...hunks) => ({ path: "f", before: { oid: "1" }, after: { oid: "2" }, hunks });
  const history = [
    file({ start: 5, removed: 1, newStart: 5, added: 1 }),
    file({ start: 0, removed: 0, newStart: 0, added: 3 }),
  ].map((each) => new Map([["f", each]]));
  const at = (start) =>
    place({ file: file(), hunk: { start, removed: 1, newStart: start, added: 1 } }, history);
  t.match(at(8), { patch: 0, piece: { hunk: { start: 5 } } });
  t.match(at(3), { patch: 1 });
  t.equal(at(5), undefined);
});

const edit = fc.record({
  file: fc.constantFrom("x", "y"),
  at: fc.nat(29),
  removed: fc.nat(2),
  added: fc.nat(2),
});
const stacks = fc.tuple(
  fc.array(fc.array(edit, { minLength: 1, maxLength: 3 }), { minLength: 2, maxLength: 4 }),
  fc.array(edit, { minLength: 3, maxLength: 8 }),
);

/** Every line is unique, so a line that a patch gained or lost shows where its hunk went. */
function homesOfLines(repo, range) {
  const homes = new Map();
  for (const commit of repo.git("log", "-p", "-U0", "--format=%x00%s", range).split("\0").slice(1)) {
    for (const line of commit.match(/^[-+]line .*/gm) ?? [])
      homes.set(line, commit.split("\n")[0].replace("fixup! ", ""));
  }
  return homes;
}

if (spawnSync("git", ["absorb", "-h"]).status !== 0) tap.skip("the comparison needs git-absorb");
else {
  scenario("where git-absorb places a hunk, we place it in the same patch", async ({ t, repo }) => {
    const counts = { theirs: 0, ours: 0, hunks: 0 };
    let serial = 0;
    const start = () => Array.from({ length: 30 }, () => `line ${serial++}\n`);
    const base = { x: start(), y: start() };
    const contents = (files) =>
      Object.fromEntries(Object.entries(files).map(([name, rows]) => [name, rows.join("")]));
    repo.commit("Base", contents(base));
    repo.git("push");

    const property = fc.asyncProperty(stacks, async ([patches, staged]) => {
      const files = structuredClone(base);
      const apply = (edits) => {
        for (const { file, at, removed, added } of edits)
          files[file].splice(
            at,
            removed,
            ...Array.from({ length: added || Number(!removed) }, () => `line ${serial++}\n`),
          );
        return contents(files);
      };
      repo.git("checkout", "-qf", "-B", "stack", "main");
      for (const [index, edits] of patches.entries()) repo.commit(`P${index}`, apply(edits));
      repo.stage(apply(staged));
      const [tip, tree] = [repo.tip(), repo.git("write-tree")];
      repo.git("absorb", "--base", "main");
      const theirs = homesOfLines(repo, `${tip}..HEAD`);
      counts.theirs += Number(repo.git("rev-list", "--count", `${tip}..HEAD`));
      repo.git("reset", "--soft", tip);

      const { hunks } = await repo.json("absorb");
      counts.hunks += hunks.length;
      counts.ours += hunks.filter((hunk) => hunk.patch).length;
      const ours = homesOfLines(repo, "main..HEAD");
      const agrees = ([line, home]) =>
        line.startsWith("+")
          ? ours.get(line) === home
          : !repo.git("show", "HEAD:x", "HEAD:y").split("\n").includes(line.slice(1));
      return repo.git("write-tree") === tree && [...theirs].every(agrees);
    });
    await t.resolves(fc.assert(property, runs(12)));
    t.ok(counts.theirs > 0 && counts.ours >= counts.theirs, JSON.stringify(counts));
  });
}
