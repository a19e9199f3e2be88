import { StackError } from "../../model/stack-error.ts";
import { type Client, Document } from "./client.ts";

type RefNode = {
  refUpdateRule: { pattern: string } | null;
  rules?: { nodes: { type: string }[] } | null;
} | null;

const CLASSIC = "refUpdateRule { pattern }";
const RULESETS = "rules(first: 50) { nodes { type } }";

/** A rule for all branches sets none apart. Of a ruleset's rules, only one that asks for pull requests does. */
function isProtected(ref: RefNode | undefined): boolean {
  return (
    /[^*/]/.test(ref?.refUpdateRule?.pattern ?? "") ||
    Boolean(ref?.rules?.nodes.some(({ type }) => type === "PULL_REQUEST"))
  );
}

export async function protectedAmong(
  client: Client,
  repository: string,
  branches: readonly string[],
): Promise<string[]> {
  // An older server has no rulesets, and a token may be allowed neither field.
  for (const fields of [`${CLASSIC} ${RULESETS}`, CLASSIC]) {
    const document = new Document();
    const refs = branches.map(
      (branch, index) =>
        `b${index}: ref(qualifiedName: ${document.variable("String!", `refs/heads/${branch}`)}) { ${fields} }`,
    );
    try {
      const reply = await client.query<{ repository: Record<string, RefNode> | null }>(
        document.repository(repository, refs.join(" ")),
      );
      return branches.filter((_, index) => isProtected(reply.repository?.[`b${index}`]));
    } catch (error) {
      if (!(error instanceof StackError)) throw error;
    }
  }
  return [];
}
