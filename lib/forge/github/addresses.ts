import { StackError } from "../../model/stack-error.ts";
import type { Site } from "../forge.ts";
import { type Client, Document } from "./client.ts";

type Viewer = { login?: string; databaseId?: number | null; email?: string };

/** The two that GitHub gives every account, and the public one where the token may read that. */
export async function addressesOf(client: Client, { repository, host }: Site): Promise<string[]> {
  for (const fields of ["login databaseId email", "login databaseId"]) {
    const document = new Document().repository(repository, "id");
    document.fields.push(`viewer { ${fields} }`);
    try {
      const { login, databaseId, email } = (await client.query<{ viewer?: Viewer }>(document)).viewer ?? {};
      const hidden = login ? [login, `${databaseId}+${login}`] : [];
      return [...hidden.map((name) => `${name}@users.noreply.${host}`), ...(email ? [email] : [])];
    } catch (error) {
      if (!(error instanceof StackError)) throw error;
    }
  }
  return [];
}
