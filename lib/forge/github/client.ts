import { setTimeout as sleep } from "node:timers/promises";
import { GraphqlResponseError, graphql } from "@octokit/graphql";
import { StackError } from "../../model/stack-error.ts";
import { type Access, TryAgain } from "../forge.ts";
import { type HttpRequest, secondsToWait, send } from "../http.ts";

/** GitHub asks for a second between writes in a long run of them. A short run goes at once. */
const WRITES_AT_ONCE = 10;

/** Collects a request's fields. Every value travels as a variable, so no text is ever read as a query. */
export class Document {
  readonly fields: string[] = [];
  readonly variables: Record<string, unknown> = {};
  readonly #declarations: string[] = [];

  variable(type: string, value: unknown): string {
    const name = `v${this.#declarations.length}`;
    this.#declarations.push(`$${name}: ${type}`);
    this.variables[name] = value;
    return `$${name}`;
  }

  /** Adds a mutation whose input type is named after it, as all of GitHub's are. */
  mutation(name: string, input: object, selection = "clientMutationId"): this {
    const variable = this.variable(`${name[0]?.toUpperCase()}${name.slice(1)}Input!`, input);
    this.fields.push(`e${this.fields.length}: ${name}(input: ${variable}) { ${selection} }`);
    return this;
  }

  /** Adds a query about one repository. */
  repository(path: string, fields: string, alias = "repository"): this {
    const [owner, name] = path.split("/").map((part) => this.variable("String!", part));
    this.fields.push(`${alias}: repository(owner: ${owner}, name: ${name}) { ${fields} }`);
    return this;
  }

  text(operation: "query" | "mutation", fragments: string): string {
    return `${operation}(${this.#declarations.join(", ")}) { ${this.fields.join(" ")} } ${fragments}`;
  }
}

/** Commands go on without these, where the token may not read them. */
const OPTIONAL = new Set<unknown>([
  ...["statusCheckRollup", "reviewRequests", "latestReviews", "reviewDecision", "reviewThreads", "labels"],
  ...["assignees", "author", "stack", "autoMergeRequest", "headRepository", "fork"],
]);
/** These only add detail to a summary that is read too, so no fault in one stops a command. */
const DETAILS = new Set<unknown>(["named", "counted", "baseRef", "seen", "access"]);
const PERMISSIONS =
  "The token needs to read and write Pull requests and Contents; a classic one, the repo scope.";

type Fault = NonNullable<GraphqlResponseError<unknown>["errors"]>[number];
const isForbidden = ({ type }: Fault) => type === "FORBIDDEN";

export class Client {
  /** The optional fields that the token has been refused. */
  readonly forbidden = new Set<string>();
  #writes = 0;

  constructor(private readonly access: Access) {}

  /** Something that is not found comes back as null. */
  query<Data>(document: Document, fragments = ""): Promise<Data> {
    return this.#request(document.text("query", fragments), document, true);
  }

  async mutate<Data>(document: Document, fragments = ""): Promise<Data> {
    if (++this.#writes > WRITES_AT_ONCE) await sleep(1000);
    return this.#request(document.text("mutation", fragments), document, false);
  }

  async #request<Data>(query: string, { variables }: Document, allowsMissing: boolean): Promise<Data> {
    const { access } = this;
    let fault: unknown;
    const fetch = (url: string, init: HttpRequest) =>
      send(access, "GitHub", url, init).catch((error) => {
        fault = error;
        throw error;
      });
    try {
      const headers = {
        authorization: `bearer ${access.token}`,
        "user-agent": "git-stack",
        // Enterprise Server 3.14 has mergeStateStatus only as a preview.
        accept: "application/vnd.github.merge-info-preview+json",
      };
      const data = await graphql<Data | undefined>(query, {
        ...variables,
        baseUrl: access.apiUrl,
        headers,
        request: { fetch },
      });
      if (data) return data;
      throw new Error("the reply is not GraphQL");
    } catch (error) {
      // Octokit wraps whatever `fetch` throws.
      if (fault) throw fault;
      if (!(error instanceof GraphqlResponseError)) {
        throw new StackError(
          "forge",
          `The request to ${access.apiUrl} failed: ${(error as Error).message.slice(0, 300)}`,
          ["Check stack.apiUrl, and that the token may read and write pull requests."],
        );
      }
      const errors = (error.errors ?? []).filter(
        ({ path }) => !error.data || !path?.some((key) => DETAILS.has(key)),
      );
      const optionalIn = (fault: Fault) =>
        isForbidden(fault) ? fault.path?.find((key) => OPTIONAL.has(key)) : undefined;
      const serious = errors.filter(
        (each) => !optionalIn(each) && !(allowsMissing && each.type === "NOT_FOUND"),
      );
      if (!error.data || serious.length > 0)
        throw explain(serious.length > 0 ? serious : errors, error.headers);
      for (const field of errors.flatMap((each) => optionalIn(each) ?? [])) this.forbidden.add(String(field));
      return error.data as Data;
    }
  }
}

/** GitHub has limits on a request's work that it does not publish. */
export class TooLarge extends StackError {}

function explain(errors: readonly Fault[], headers: object): Error {
  const text = [...new Set(errors.map(({ message }) => message))].join("; ");
  if (
    errors.some(({ type }) => /^RATE_LIMIT/.test(type ?? "")) ||
    /rate limit|submitted too quickly/i.test(text)
  ) {
    return new TryAgain(
      "GitHub is limiting requests",
      secondsToWait(new Map(Object.entries(headers as Record<string, string>))) ?? 60,
    );
  }
  if (errors.some(({ type }) => /RESOURCE_LIMITS|MAX_NODE_LIMIT/.test(type ?? "")))
    return new TooLarge("forge", `GitHub refused: ${text}`, ["Run the command again later."]);
  const denied = errors.find(isForbidden);
  if (denied) {
    const field = denied.path?.findLast((key) => typeof key === "string" && !/^[a-z]\d+$|^nodes$/.test(key));
    return new StackError("forge", `GitHub refused${field ? ` to show ${field}` : ""}: ${text}`, [
      PERMISSIONS,
    ]);
  }
  if (/already exists|Base branch was modified|something went wrong/i.test(text))
    return new TryAgain(`GitHub said "${text}"`);
  const hint = /draft/i.test(text)
    ? "Submit with `--ready`."
    : "Mend that and run the command again: it carries on where it stopped.";
  return new StackError("forge", `GitHub refused: ${text}`, [hint]);
}
