import { groupBy } from "../collections/group-by.ts";
import { plural } from "../text/plural.ts";

/** In the order that they are printed. */
const SECTIONS = {
  fact: { heading: "Pinned facts", noun: "fact" },
  "landed-fact": { heading: "Facts from landed patches that touch these files", noun: "landed fact" },
  thread: { heading: "Unresolved review threads", noun: "thread" },
  layer: { heading: "Layers below, bottom first", noun: "layer" },
  patch: { heading: "This layer's patches", noun: "patch" },
  diff: { heading: "This layer's changes", noun: "diff" },
} as const;

/** Something to know, which goes in whole or not at all. */
export interface Item {
  readonly kind: keyof typeof SECTIONS;
  /** The patch, layer or file that it is about. */
  readonly source: string;
  readonly text: string;
}

export interface Candidate extends Item {
  /** From 0 to 100: how much it matters when nothing in particular is asked. */
  readonly weight: number;
}

export interface Briefing {
  readonly layer: string;
  readonly budget: number;
  readonly items: readonly Item[];
  /** Most wanted first. */
  readonly omitted: readonly {
    readonly kind: Item["kind"];
    readonly source: string;
    readonly tokens: number;
  }[];
}

export const LEAST_BUDGET = 200;
const BYTES_PER_TOKEN = 4;
const ROOM_FOR_OMISSIONS = 400;
const ROOM_FOR_NAMES = 160;

const sizeOf = (text: string) => Buffer.byteLength(text);
const titleOf = (layer: string) => `# Layer ${layer}\n`;
const headingOf = ({ kind }: Item) => `\n## ${SECTIONS[kind].heading}\n`;

function entryOf({ kind, source, text }: Item): string {
  if (kind === "fact" || kind === "landed-fact") return `- ${text} (${source})\n`;
  // Indented, so that nothing in a message, comment or file reads as a heading of ours.
  return `\n### ${source}\n${text === "" ? "" : `\n${text.replace(/^(?=.)/gm, "    ")}\n`}`;
}

/** From 0 to 1. A word counts for more the fewer candidates have it. */
function relevance(candidates: readonly Candidate[], query: string): number[] {
  const texts = candidates.map(({ source, text }) => `${source}\n${text}`.toLowerCase());
  const words = [...new Set(query.toLowerCase().match(/[\p{L}\p{N}_]+/gu))].flatMap((word) => {
    const count = texts.filter((text) => text.includes(word)).length;
    return count === 0 ? [] : [{ word, worth: Math.log(1 + texts.length / count) }];
  });
  const sum = (found: typeof words) => found.reduce((total, { worth }) => total + worth, 0);
  return texts.map((text) => sum(words.filter(({ word }) => text.includes(word))) / (sum(words) || 1));
}

/** Takes the best candidates that fit, so that `formatBriefing` gives at most `budget` tokens. */
export function brief(layer: string, candidates: readonly Candidate[], budget: number, query = ""): Briefing {
  const matches = relevance(candidates, query);
  const ranked = candidates
    .map((candidate, index) => ({ candidate, score: candidate.weight + 100 * (matches[index] ?? 0) }))
    .sort((a, b) => b.score - a.score)
    .map(({ candidate }) => candidate);
  const fitting = (reserved: number) => {
    let room = budget * BYTES_PER_TOKEN - sizeOf(titleOf(layer)) - reserved;
    const [taken, opened] = [new Set<Candidate>(), new Set<string>()];
    for (const candidate of ranked) {
      const size = sizeOf((opened.has(candidate.kind) ? "" : headingOf(candidate)) + entryOf(candidate));
      if (size > room) continue;
      room -= size;
      taken.add(candidate);
      opened.add(candidate.kind);
    }
    return taken;
  };
  const whole = fitting(0);
  const taken = whole.size === ranked.length ? whole : fitting(ROOM_FOR_OMISSIONS);
  return {
    layer,
    budget,
    items: Object.keys(SECTIONS)
      .flatMap((kind) => candidates.filter((each) => each.kind === kind && taken.has(each)))
      .map(({ kind, source, text }) => ({ kind, source, text })),
    omitted: ranked
      .filter((each) => !taken.has(each))
      .map((each) => ({
        kind: each.kind,
        source: each.source,
        tokens: Math.ceil(sizeOf(headingOf(each) + entryOf(each)) / BYTES_PER_TOKEN),
      })),
  };
}

function omissions({ omitted, budget }: Briefing): string {
  if (omitted.length === 0) return "";
  const counts = [...groupBy(omitted, ({ kind }) => kind)].map(([kind, group]) =>
    plural(group.length, SECTIONS[kind].noun),
  );
  const sources = [...new Set(omitted.map(({ source }) => source))];
  let room = ROOM_FOR_NAMES;
  const named = sources.filter((source) => {
    room -= sizeOf(`${source}; `);
    return room >= 0;
  });
  const names = [...named, ...(named.length < sources.length ? ["…"] : [])].join("; ");
  const enough = omitted.reduce((total, { tokens }) => total + tokens, budget);
  return `\n## Left out\n\n${counts.join(", ")}: ${names}\n\`--budget ${enough}\` holds it all; a query ranks what it matches first.\n`;
}

/** Markdown, for a person or a model. */
export function formatBriefing(briefing: Briefing): string {
  const entries = briefing.items.map(
    (item, index) => (briefing.items[index - 1]?.kind === item.kind ? "" : headingOf(item)) + entryOf(item),
  );
  return titleOf(briefing.layer) + entries.join("") + omissions(briefing);
}
