import tap from "tap";
import { IS_THOROUGH } from "../../../fixtures/scale.ts";
import { ancestorsIn, homesIn } from "./copy.ts";
import { merge } from "./merge.ts";

/**
 * A copy is written `a:A1,A2 b<a:B`. A patch's content is two lines, given as in `B=xy`, and its message follows a
 * slash. Two edits combine unless they change the same line.
 */
function parse(text) {
  const copy = { layers: new Map(), patches: new Map() };
  for (const [, name, parent, list] of text.matchAll(/(\w+)(?:<(\w+))?:(\S*)/g)) {
    const patches = [...list.matchAll(/([A-Z]\d?)(?:=(..))?(?:\/(\w))?/g)];
    for (const [, key, content = "..", message = ""] of patches) copy.patches.set(key, { content, message });
    copy.layers.set(name, { parent, patches: patches.map(([, key]) => key) });
  }
  return copy;
}

function print({ layers, patches }) {
  const patchOf = (key) => {
    const { content, message } = patches.get(key);
    return `${key}${content === ".." ? "" : `=${content}`}${message && `/${message}`}`;
  };
  return [...layers]
    .map(([name, layer]) => `${name}${layer.parent ? `<${layer.parent}` : ""}:${layer.patches.map(patchOf)}`)
    .sort()
    .join(" ");
}

const RULES = {
  isSameContent: Object.is,
  isSameMessage: Object.is,
  trusts: () => true,
  answer: () => undefined,
  rank: (key) => key.charCodeAt(0),
  combine(_, { base, ours, theirs }) {
    const lines = [0, 1].map((n) => [...new Set([ours[n], theirs[n]])].filter((line) => line !== base[n]));
    return lines.some(({ length }) => length > 1)
      ? undefined
      : lines.map(([line = null], n) => line ?? base[n]).join("");
  },
};

/** Every copy that is one edit away. What an edit makes up is named by `mark`, a small letter. */
function* editsOf(text, mark) {
  const { layers, patches } = parse(text);
  const edited = (change) => {
    const copy = parse(text);
    change(copy, (name) => copy.layers.get(name));
    return print(copy);
  };
  const without = (copy, key) => {
    for (const layer of copy.layers.values()) layer.patches = layer.patches.filter((each) => each !== key);
  };
  const unlink = (copy, name) => {
    for (const layer of copy.layers.values())
      if (layer.parent === name) layer.parent = layers.get(name).parent;
  };
  const fresh = mark.toUpperCase();
  for (const [key, { content }] of patches) {
    for (const lines of [mark + content[1], content[0] + mark])
      yield edited((copy) => Object.assign(copy.patches.get(key), { content: lines }));
    yield edited((copy) => Object.assign(copy.patches.get(key), { message: mark }));
    yield edited((copy) => without(copy, key));
  }
  for (const [name, { parent, patches: own }] of layers) {
    for (const key of new Set([...patches.keys(), fresh]))
      for (let index = 0; index <= own.length; index++)
        yield edited((copy, layer) => {
          without(copy, key);
          copy.patches.set(key, patches.get(key) ?? { content: "..", message: "" });
          layer(name).patches.splice(index, 0, key);
        });
    for (const folds of parent ? [false, true] : [false])
      yield edited((copy, layer) => {
        if (folds) layer(parent).patches.push(...own);
        unlink(copy, name);
        copy.layers.delete(name);
      });
    for (const onto of [undefined, ...layers.keys()].filter((each) => each !== name)) {
      if (!onto || !ancestorsIn(layers, onto).includes(name))
        yield edited((_, layer) => Object.assign(layer(name), { parent: onto }));
      yield edited((copy, layer) => {
        unlink(copy, name);
        for (const each of copy.layers.values()) if (each.parent === onto) each.parent = name;
        layer(name).parent = onto;
      });
    }
    if (!layers.has(mark))
      yield edited((copy, layer) => {
        copy.layers.set(mark, { parent, patches: [`${fresh}1`] });
        copy.patches.set(`${fresh}1`, { content: "..", message: "" });
        layer(name).parent = mark;
      });
  }
}

const merged = (base, ours, theirs, rules) =>
  merge(parse(base), parse(ours), parse(theirs), { ...RULES, ...rules });

function outcome(...args) {
  const { copy, clashes } = merged(...args);
  return clashes.length > 0
    ? clashes
        .map(({ kind, key }) => `${kind} of ${key}?`)
        .sort()
        .join(" ")
    : print(copy);
}

/** What one side changed and the result lacks. What the other side removed or made impossible is that side's change. */
function vanished(base, side, other, result) {
  const [before, changed, others, after] = [base, side, other, result].map(homesIn);
  const lost = [...before.keys()].filter((key) => !changed.has(key) && after.has(key));
  for (const [key, home] of changed) {
    const [old, now, then] = [base, side, result].map(({ patches }) => patches.get(key));
    const lines = [0, 1].filter((n) => old?.content[n] !== now.content[n]);
    if (lines.some((n) => then?.content[n] !== now.content[n])) lost.push(`${key}'s content`);
    if (old?.message !== now.message && then?.message !== now.message) lost.push(`${key}'s message`);
    const wasFoldedAndDropped = !side.layers.has(before.get(key)) && !others.has(key);
    if (
      home !== before.get(key) &&
      after.get(key) !== home &&
      result.layers.has(home) &&
      !wasFoldedAndDropped
    )
      lost.push(`${key}'s layer`);
  }
  const isBelow = ({ layers }, homes, a, b) => {
    const { patches = [] } = layers.get(homes.get(a)) ?? {};
    return patches.includes(b) ? patches.indexOf(a) < patches.indexOf(b) : undefined;
  };
  for (const a of before.keys())
    for (const b of before.keys())
      if (isBelow(base, before, b, a) && isBelow(side, changed, a, b) && isBelow(result, after, b, a))
        lost.push(`${a} below ${b}`);
  const isEverywhere = (name) => [base, side, other, result].every(({ layers }) => layers.has(name));
  const under = ({ layers }, name) => ancestorsIn(layers, name).filter(isEverywhere);
  for (const name of [...base.layers.keys()].filter(isEverywhere)) {
    const isMoved = `${under(side, name).sort()}` !== `${under(base, name).sort()}`;
    const [old, now, then] = [base, side, result].map((copy) => under(copy, name)[0]);
    if (isMoved && now !== old && then !== now) lost.push(`${name}'s parent`);
  }
  return lost;
}

const LAWS = {
  "the order of the sides does not matter": (base, ours, theirs) => {
    // One clash can hide another until it is answered.
    const results = [outcome(base, ours, theirs), outcome(base, theirs, ours)];
    return results[0] === results[1] || results.every((each) => each.endsWith("?"));
  },
  "merging again changes nothing": (base, ours, theirs) => {
    const result = outcome(base, ours, theirs);
    return (
      result.endsWith("?") ||
      [outcome(theirs, result, theirs), outcome(base, result, result)].every((each) => each === result)
    );
  },
  "no change vanishes without a clash": (...texts) => {
    const [base, ours, theirs] = texts.map(parse);
    const { copy, clashes } = merge(base, ours, theirs, RULES);
    return (
      clashes.length > 0 ||
      [...vanished(base, ours, theirs, copy), ...vanished(base, theirs, ours, copy)].length === 0
    );
  },
  "every answer gives a stack": (...texts) =>
    ["ours", "theirs", undefined].every((side) => {
      const { copy, clashes } = merged(...texts, { answer: () => side });
      const isRooted = (name) => !copy.layers.get([name, ...ancestorsIn(copy.layers, name)].at(-1)).parent;
      const placed = [...copy.layers.values()].flatMap(({ patches }) => patches);
      const isWhole = `${placed.sort()}` === `${[...copy.patches.keys()].sort()}`;
      return !(side && clashes.length > 0) && [...copy.layers.keys()].every(isRooted) && isWhole;
    }),
};

for (const base of ["a:A1,A2,A3", "a:A1,A2 b<a:B c<b:C", "a:A b<a:B1,B2 c<a:C", "a:A b:B c<b:"]) {
  tap.test(`every pair of edits of ${base}`, async (t) => {
    const [ours, theirs] = ["x", "y"].map((mark) => [...new Set(editsOf(base, mark))]);
    const twice = [...new Set(ours.flatMap((each) => [...editsOf(each, "z")]))];
    const yields = (side) => outcome(base, base, side) === side && outcome(base, side, base) === side;
    t.same(
      [...ours, ...twice].filter((side) => !yields(side)),
      [],
      "a side that equals the base yields",
    );
    const others = [...ours, ...theirs, ...(IS_THOROUGH ? twice : [])];
    for (const [law, holds] of Object.entries(LAWS)) {
      const broken = theirs.flatMap((a) =>
        others.filter((b) => !holds(base, a, b)).map((b) => `${a} | ${b}`),
      );
      t.same(broken.slice(0, 5), [], law);
    }
  });
}

tap.test("what pairs of edits come to", async (t) => {
  const base = "a:A1,A2 b<a:B c<b:C";
  for (const [ours, theirs, result] of [
    ["a:A1,A2 b<a:B c<b:C,X", "a:A1,A2 b<a:B c:C", "a:A1,A2 b<a:B c:C,X"],
    ["a:A1=x.,A2 b<a:B c<b:C", "a:A1=.y/y,A2 b<a:B c<b:C", "a:A1=xy/y,A2 b<a:B c<b:C"],
    ["a:A1=x.,A2 b<a:B c<b:C", "a:A1=y.,A2 b<a:B c<b:C", "content of A1?"],
    ["a:A1,A2 b<a:B=x. c<b:C", "a:A1,A2 c<a:C", "presence of B?"],
    ["a:A1,A2,X b<a:B c<b:C", "a:A2,A1,Y b<a:B c<b:C", "a:A2,A1,X,Y b<a:B c<b:C"],
    ["a:A1,A2 b<a:B,X c<b:C", "a:A1,A2,B c<a:C", "a:A1,A2,B,X c<a:C"],
    ["a:A1,A2 b<a:B,X c<b:C", "a:A1,A2 c<a:C", "a:A1,A2 c<a:X,C"],
    ["a<b:A1,A2 b:B c<a:C", "a:A1,A2 b<a:B y<b:Y c<y:C", "a<b:A1,A2 b:B c<y:C y<a:Y"],
    ["a:A1,A2 x<a:X b<x:B c<b:C", "a:A1,A2 y<a:Y b<y:B c<b:C", "a:A1,A2 b<y:B c<b:C x<a:X y<x:Y"],
    ["a:A1,A2 x<a:X b<x:B c<b:C", "a:A1,A2 b:B c<b:C", "parent of b?"],
    ["a:A1,A2 b:B c<b:C", "a:A1,A2,B c<a:C", "layer of B?"],
  ])
    t.equal(outcome(base, ours, theirs), result, `${ours} | ${theirs}`);
});

tap.test("what differs with no base, or on the word of a side that is not trusted, clashes", async (t) => {
  t.equal(outcome("", "a:A=x.,B c<a:", "a:B,A c:"), "content of A? order of a? parent of c?");
  const trusts = (side) => side === "ours";
  t.equal(outcome("a:A,B", "a:A,B", "a:A=y.", { trusts }), "content of A? presence of B?");
  t.equal(outcome("a:A,B", "a:A=x.", "a:A,B", { trusts }), "a:A=x.");
});
