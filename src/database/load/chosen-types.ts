/** The option `types`, which lists columns as `create table` does. */

import type { BindContext } from "../../binder/context";
import { declaredType } from "../../binder/expression/type-names";
import { MAX_STORED_PRECISION } from "../../columns/types/types";
import { quote, SctError } from "../../errors";
import { FORMAT_VERSION } from "../../storage/io/framing";
import type { DeclaredType } from "../../storage/table/schema";
import { parseColumnTypes } from "../../syntax/parser";
import { scanStored } from "../../syntax/scanner";

const HINT = `write types='zip text, "Order ID" int, price decimal(9,2)'`;

export function chosenTypes(binding: BindContext, list: string | undefined): Map<string, DeclaredType> {
  const chosen = new Map<string, DeclaredType>();
  if (list === undefined) return chosen;
  try {
    const statementText = scanStored("types", { sql: list, dialect: "sql", format: FORMAT_VERSION });
    if (list.includes(";") && statementText.next < list.length)
      throw new SctError("syntax", "it goes on after a semicolon");
    for (const { name, type } of parseColumnTypes(statementText)) {
      if (chosen.has(name.text)) throw new SctError("name", `it has ${quote(name.text)} twice`);
      chosen.set(name.text, declaredType(binding.within(statementText), type, MAX_STORED_PRECISION));
    }
    return chosen;
  } catch (error) {
    if (!(error instanceof SctError)) throw error;
    throw new SctError(error.kind, `in types: ${error.message}`, {
      hint: error.kind === "syntax" ? HINT : (error.hint ?? HINT),
    });
  }
}
