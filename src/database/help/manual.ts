/** The manual as the executable carries it. A section is a topic under each word that its heading has as code. */

import ami from "../../../docs/dialects/ami.md" with { type: "text" };
import steps from "../../../docs/dialects/sct.md" with { type: "text" };
import stormbase from "../../../docs/dialects/stormbase.md" with { type: "text" };
import targit from "../../../docs/dialects/targit.md" with { type: "text" };
import indexes from "../../../docs/guide/indexes.md" with { type: "text" };
import loading from "../../../docs/guide/loading.md" with { type: "text" };
import salvage from "../../../docs/guide/salvage.md" with { type: "text" };
import server from "../../../docs/guide/server.md" with { type: "text" };
import shell from "../../../docs/guide/shell.md" with { type: "text" };
import transactions from "../../../docs/guide/transactions.md" with { type: "text" };
import changes from "../../../docs/reference/changes.md" with { type: "text" };
import configuration from "../../../docs/reference/configuration.md" with { type: "text" };
import formats from "../../../docs/reference/formats.md" with { type: "text" };
import language from "../../../docs/reference/language.md" with { type: "text" };
import queries from "../../../docs/reference/queries.md" with { type: "text" };
import { namesOf } from "../../binder/names";
import { quote, SctError, type Span, suggestion } from "../../errors";
import { EXAMPLE_TABLE } from "../../functions/aggregates/totals";
import { functionsBySubject } from "../../functions/builtins";
import type { FunctionDefinition } from "../../functions/definition";
import { allFunctions, documentedNames } from "../../functions/registry";
import { indented, plainText, wrapped } from "./plain-text";

const PAGES: string[] = [
  language,
  queries,
  steps,
  changes,
  loading,
  formats,
  indexes,
  transactions,
  salvage,
  configuration,
  shell,
  server,
];

/** The overview names only the system, whose own help lists its topics. */
const SYSTEMS: Record<string, string> = { ami, targit, stormbase };

interface Section {
  readonly topics: string[];
  readonly text: string;
}

function sections(pages = [...PAGES, ...Object.values(SYSTEMS)]): Section[] {
  return pages
    .flatMap((page) => page.split(/^(?=## )/m))
    .map((text) => ({
      topics: [...text.slice(0, text.indexOf("\n")).matchAll(/`(\w+)[^`]*`/g)].map(([, word]) => word),
      text,
    }));
}

function describeFunction({ kind, signature, help, aliases }: FunctionDefinition, example: readonly string[]): string {
  const others = aliases?.length ? ` Also called ${aliases.join(", ")}.` : "";
  const [setup, from] =
    kind === "scalar" || kind === "macro" ? ["", ""] : [`${EXAMPLE_TABLE.sql}\n`, ` from ${EXAMPLE_TABLE.name}`];
  const code = `${setup}select ${example[0]}${from};\n--> ${example[1]}`;
  return [signature, wrapped(help + others), indented(code)].join("\n\n");
}

function listed(heading: string, words: string[]): string {
  return `${heading}\n${wrapped(words.join(", "), "  ")}`;
}

function listFunctions(): string {
  const subjects = Object.entries(functionsBySubject()).map(([subject, definitions]) =>
    listed(subject, namesOf(definitions.filter(({ example }) => example))),
  );
  return `${subjects.join("\n")}\n\nhelp NAME describes one.`;
}

export function helpTopics(pages?: string[]): string[] {
  return [...new Set(sections(pages).flatMap(({ topics }) => topics))].sort();
}

export function helpOn(topic: string | undefined, span?: Span): string {
  const word = topic?.toLowerCase() ?? "help";
  if (word === "functions") return listFunctions();
  const definition = allFunctions().get(word);
  const texts = [
    ...sections()
      .filter(({ topics }) => topics.includes(word))
      .map(({ text }) => plainText(text)),
    ...(definition?.example ? [describeFunction(definition, definition.example)] : []),
    ...(word === "help" ? [listed("Topics", [...helpTopics(PAGES), ...Object.keys(SYSTEMS)].sort())] : []),
    ...(Object.hasOwn(SYSTEMS, word) ? [listed("Topics", helpTopics([SYSTEMS[word]]))] : []),
  ];
  if (texts.length > 0) return texts.join("\n\n");
  const hint = suggestion(word, [...helpTopics(), ...documentedNames()]) ?? "help alone lists the topics";
  throw new SctError("name", `there is no help on ${quote(word)}`, { hint, span });
}
