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
  repository(path: string, fields: string): this {
    const [owner, name] = path.split("/").map((part) => this.variable("String!", part));
    this.fields.push(`repository(owner: ${owner}, name: ${name}) { ${fields} }`);
    return this;
  }

  text(operation: "query" | "mutation", fragments: string): string {
    return `${operation}(${this.#declarations.join(", ")}) { ${this.fields.join(" ")} } ${fragments}`;
  }
}

export class Client {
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
      const headers = { authorization: `bearer ${access.token}`, "user-agent": "git-stack" };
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
      if (allowsMissing && error.data && error.errors?.every(({ type }) => type === "NOT_FOUND"))
        return error.data as Data;
      throw explain(error);
    }
  }
}

function explain({ errors: reported, headers }: GraphqlResponseError<unknown>): Error {
  const errors = [...(reported ?? [])];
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
  if (/already exists|Base branch was modified|something went wrong/i.test(text))
    return new TryAgain(`GitHub said "${text}"`);
  const hint = /draft/i.test(text)
    ? "Submit with `--ready`."
    : "Mend that and run the command again: it carries on where it stopped.";
  return new StackError("forge", `GitHub refused: ${text}`, [hint]);
}
