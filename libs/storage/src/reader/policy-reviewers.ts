import type { Database } from '../database/index.js';

/** Everyone whom any policy names as a reviewer. */
export async function reviewersInPolicies(database: Database): Promise<string[]> {
  const rows = await database.query<{ name: string }>(
    `SELECT DISTINCT json_array_elements_text(record -> 'reviewers') AS name FROM policies
     WHERE json_typeof(record -> 'reviewers') = 'array' ORDER BY name`,
  );
  return rows.map(({ name }) => name);
}
