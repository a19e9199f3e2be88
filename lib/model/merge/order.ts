import { isSameList } from "./copy.ts";
import type { Three, ThreeWay } from "./three-way.ts";

/**
 * The order of one layer's patches. Each side lists those of them that it has, as they lie there.
 *
 *     base  A B      ours  A B X      theirs  B A Y      merged  B A Y X
 */
export function mergeOrder(threeWay: ThreeWay, key: string, lists: Three<readonly string[]>): string[] {
  const [inOurs, inTheirs] = [new Set(lists.ours), new Set(lists.theirs)];
  const shared = (list: readonly string[] = []) =>
    list.filter((each) => inOurs.has(each) && inTheirs.has(each));
  const common = { base: shared(lists.base), ours: shared(lists.ours), theirs: shared(lists.theirs) };
  const field = { kind: "order", key } as const;
  const winner = threeWay.winner(field, common, isSameList);
  const order = winner
    ? common[winner]
    : (threeWay.trustsBoth(field) && byPairs(common)) || common[threeWay.clash(field)];

  // A patch that one side added goes above all that it was written on.
  const places = new Map(order.map((each, index) => [each, index]));
  const added = [lists.ours, lists.theirs].flatMap((list) => {
    let [place, rank] = [-1, Number.NEGATIVE_INFINITY];
    return list.flatMap((each) => {
      const known = places.get(each);
      if (known !== undefined && known > place) [place, rank] = [known, Number.NEGATIVE_INFINITY];
      if (known !== undefined) return [];
      rank = Math.max(rank, threeWay.judge.rank(each));
      return { each, place: place + 0.5, rank };
    });
  });
  return [...order.map((each, place) => ({ each, place, rank: 0 })), ...added]
    .sort((a, b) => a.place - b.place || a.rank - b.rank)
    .map(({ each }) => each);
}

/** Both have reordered. Each pair of patches is merged by itself, and the results have to fit one order. */
function byPairs({ base = [], ours, theirs }: Three<readonly string[]>): string[] | undefined {
  const [before, there] = [base, theirs].map((list) => new Map(list.map((each, index) => [each, index])));
  const isBelow = (places: typeof before, a: string, b: string) =>
    (places?.get(a) as number) < (places?.get(b) as number);
  const heights = ours.map(() => 0);
  for (const [upper, b] of ours.entries()) {
    for (const [lower, a] of ours.slice(0, upper).entries()) {
      const agrees = isBelow(there, a, b);
      if (!agrees && !(before?.has(a) && before.has(b))) return undefined;
      const higher = agrees || !isBelow(before, a, b) ? upper : lower;
      heights[higher] = (heights[higher] as number) + 1;
    }
  }
  if (new Set(heights).size < heights.length) return undefined;
  return heights.map((_, height) => ours[heights.indexOf(height)] as string);
}
