import type { Choice, Prompts } from "../lib/session/session.ts";
import { printable } from "../lib/text/printable.ts";
import type { Terminal } from "./terminal.ts";

/** Questions go to stderr, so that stdout holds results alone. The library loads at the first question. */
export function promptsOn(terminal: Terminal): Prompts {
  const output = () => process.stderr;
  const optionsFor = (choices: readonly Choice<unknown>[]) =>
    choices.map(({ label }, value) => ({ value, label: printable(label) }));

  async function ask<Answer>(
    question: (clack: typeof import("@clack/prompts")) => Promise<Answer | symbol>,
  ): Promise<Answer> {
    terminal.endProgress();
    const answer = await question(await import("@clack/prompts"));
    if (typeof answer === "symbol") throw new DOMException("Cancelled", "AbortError");
    return answer;
  }

  return {
    async choose(message, choices, initial) {
      const initialValue = Math.max(
        0,
        choices.findIndex((choice) => choice.value === initial),
      );
      const index = await ask<number>(({ select }) =>
        select({ message, options: optionsFor(choices), initialValue, output: output() }),
      );
      return (choices[index] as (typeof choices)[number]).value;
    },
    async chooseSome(message, choices) {
      const indexes = await ask<number[]>(({ multiselect }) =>
        multiselect({ message, options: optionsFor(choices), output: output() }),
      );
      return choices.filter((_, index) => indexes.includes(index)).map((choice) => choice.value);
    },
    confirm: (message) =>
      ask<boolean>(({ confirm }) =>
        confirm({ message: printable(message), initialValue: false, output: output() }),
      ),
  };
}
