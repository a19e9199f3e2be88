import fc from "fast-check";
import tap from "tap";
import { runs } from "../../../fixtures/property.ts";
import { select } from "../../model/selectors.ts";
import { StackError } from "../../model/stack-error.ts";
import { revisionEdit } from "../pull-requests/revision-comment.ts";
import { defused, entriesIn, formatBlock, withBlock, withoutBlock } from "../pull-requests/stack-block.ts";
import { parseMessages, parseOrder } from "./buffers.ts";
import { declaredBases, formatGrouping, parseGrouping } from "./grouping-buffer.ts";

const trunk = { name: "main" };
const layers = [];
for (const [name, letter] of [
  ["a", "k"],
  ["b", "l"],
  ["c", "m"],
]) {
  const parent = layers.at(-1);
  const layer = {
    name,
    reviewBranch: name,
    kind: "working",
    localBranch: "main",
    trunk,
    parent,
    bases: parent ? [parent] : [],
    patches: [],
  };
  const commit = { oid: letter, message: `${name}\n`, parents: [] };
  layer.patches.push({
    id: letter.repeat(16),
    lineage: name,
    layer,
    commit,
    below: parent?.patches[0] ?? "trunk",
  });
  layers.push(layer);
}
const patches = layers.flatMap((layer) => layer.patches);
const graph = {
  layers,
  combinations: [],
  head: { branch: "main" },
  heads: [{ branch: "main", layer: layers[2] }],
};
const context = { patches, trunk: "main", taken: new Set(["main"]) };

const tokens = [
  "kk",
  "llll",
  "mm",
  "1",
  "2",
  "3",
  "-",
  ",",
  "0",
  "a",
  "b",
  "c",
  "main",
  ":",
  " ",
  " ",
  "\n",
  "\n",
  "#",
  "# ==== ",
  "..",
  "\t",
];
const noise = fc.oneof(
  fc.array(fc.constantFrom(...tokens), { maxLength: 20 }).map((words) => words.join("")),
  fc.string({ unit: "binary" }),
);

tap.test("any text is either read or refused as bad input", async (t) => {
  const parsers = [
    (text) => select(graph, text),
    (text) => parseGrouping(text, context),
    (text) => parseOrder(text, patches, layers),
    (text) => parseMessages(text, patches),
  ];
  const property = fc.property(fc.constantFrom(...parsers), noise, (parse, text) => {
    try {
      parse(text);
    } catch (error) {
      return error instanceof StackError && [5, 6].includes(error.exitCode);
    }
  });
  t.doesNotThrow(() => fc.assert(property, runs(5000)));
});

tap.test("ranges select what they say, and a printed plan reads back as it was", async (t) => {
  const property = fc.property(fc.integer({ min: 1, max: 3 }), fc.nat(2), (from, extra) => {
    const to = Math.min(3, from + extra);
    return select(graph, `${from}-${to}`).patches.every(
      (patch, index) => patch === patches[from - 1 + index],
    );
  });
  t.doesNotThrow(() => fc.assert(property, runs(50)));
  t.same(
    [...parseGrouping(formatGrouping(patches, declaredBases), context).values()].map(({ layer }) => layer),
    ["a", "b", "c"],
  );
});

const entries = fc.uniqueArray(
  fc.record({ number: fc.integer({ min: 1, max: 9999 }), merged: fc.boolean(), depth: fc.nat(3) }),
  { selector: (entry) => entry.number },
);
const prose = fc
  .array(
    fc.constantFrom(
      "text",
      "\n",
      "\r\n",
      "- #7",
      "<!-- git-stack:begin v1 -->",
      "<!-- git-stack:end -->",
      "$&",
      "```",
    ),
  )
  .map((parts) => parts.join(""));

tap.test("the block reads back, replaces only itself, and settles", async (t) => {
  const property = fc.property(prose, prose, entries, entries, (above, below, first, second) => {
    const [old, block] = [formatBlock(first, 0, "#"), formatBlock(second, 0, "#")];
    const body = withBlock(defused(above), old) + defused(below);
    const updated = withBlock(body, block);
    return (
      JSON.stringify(entriesIn(updated)) === JSON.stringify(second) &&
      withoutBlock(updated) === withoutBlock(body) &&
      withBlock(updated, block) === updated
    );
  });
  t.doesNotThrow(() => fc.assert(property, runs(500)));
});

tap.test("the revisions comment stays within the limit, and keeps every version's line", async (t) => {
  const longest = 65_536;
  let body = "";
  for (let version = 0; version < 8; version++) {
    const revision = {
      from: `${version}`.repeat(40),
      to: `${version + 1}`.repeat(40),
      date: "2026-03-02",
      diff: `+line ${version}\n`.repeat(9000),
    };
    [{ body }] = revisionEdit(
      { comments: body ? [{ id: "1", body }] : [] },
      revision,
      "https://example.com",
      longest,
    );
    t.ok(body.length <= longest);
  }
  t.same(
    [body.match(/\*\*v\d\*\*/g).length, body.includes("+line 7"), body.includes("+line 0")],
    [9, true, false],
  );
});
