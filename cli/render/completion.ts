import { shellQuote } from "../../lib/text/shell-quote.ts";
import { type Command, flagOf, type Parameter } from "../command.ts";
import { globalParameters, parametersOf } from "../parameters.ts";

const LAYERS = "git stack ls --all --short 2>/dev/null";

function namesOf({ name, aliases = [] }: Command): string[] {
  return [name, ...aliases];
}

/** What may follow a command: its options, and the choices of its arguments. */
function wordsOf(command: Command): { flags: [flag: string, meaning: string][]; choices: readonly string[] } {
  const entries = Object.entries<Parameter>({ ...parametersOf(command), json: globalParameters.json });
  return {
    flags: entries
      .filter(([, each]) => !each.positional && !each.afterDashes)
      .map(([name, each]) => [`${each.negated ? "no-" : ""}${flagOf(name)}`, each.describe]),
    choices: entries.flatMap(([, each]) => (each.positional && each.choices) || []),
  };
}

/** The same `case` serves bash and zsh. */
function cases(commands: readonly Command[]): string {
  const arms = commands.map((command) => {
    const { flags, choices } = wordsOf(command);
    return `    ${namesOf(command).join("|")}) flags=(${flags.map(([flag]) => `--${flag}`).join(" ")}) choices=(${choices.join(" ")}) ;;`;
  });
  return [
    '  case "$subcommand" in',
    `    "") choices=(${commands.flatMap(namesOf).join(" ")}) ;;`,
    ...arms,
    "  esac",
  ].join("\n");
}

/** Layer names come from fetched commits, so they are quoted and never expanded. */
const bash = (commands: readonly Command[]) => `_git_stack() {
  local current=\${COMP_WORDS[COMP_CWORD]} subcommand= word flags=() choices=()
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    case "$word" in ${commands.flatMap(namesOf).join("|")}) subcommand=$word; break ;; esac
  done
${cases(commands)}
  if [[ $current == -* ]]; then choices=("\${flags[@]}")
  elif ((\${#choices[@]} == 0)); then
    while IFS= read -r word; do choices+=("$word"); done < <(${LAYERS})
  fi
  COMPREPLY=()
  for word in "\${choices[@]}"; do
    if [[ $word == "$current"* ]]; then printf -v word '%q ' "$word"; COMPREPLY+=("$word"); fi
  done
}
complete -o nospace -o default -F _git_stack git-stack`;

const zsh = (commands: readonly Command[]) => `_git-stack() {
  local subcommand=\${\${words[2,CURRENT-1]}[(r)(${commands.flatMap(namesOf).join("|")})]}
  local -a flags choices
${cases(commands)}
  if [[ $PREFIX == -* ]]; then choices=($flags)
  elif (( ! $#choices )); then choices=(\${(f)"$(${LAYERS})"})
  fi
  compadd -a choices
}
compdef _git-stack git-stack`;

/** fish hands `git stack` to the completions of `git-stack` by itself. */
function fish(commands: readonly Command[]): string {
  const quoted = (text: string) => `'${text.replace(/['\\]/g, "\\$&")}'`;
  const lines = commands.flatMap((command) => {
    const { flags, choices } = wordsOf(command);
    const after = `-n ${shellQuote(`__fish_seen_subcommand_from ${namesOf(command).join(" ")}`)}`;
    return [
      `-f -n __fish_use_subcommand -a ${command.name} -d ${quoted(command.summary)}`,
      `-f ${after} -a ${quoted(choices.length > 0 ? choices.join(" ") : `(${LAYERS})`)}`,
      ...flags.map(([flag, meaning]) => `${after} -l ${flag} -d ${quoted(meaning)}`),
    ];
  });
  return lines.map((line) => `complete -c git-stack ${line}`).join("\n");
}

export function completionScript(shell: "bash" | "zsh" | "fish", commands: readonly Command[]): string {
  return { bash, zsh, fish }[shell](commands);
}
