/** The manual as the executable carries it. A section is a topic under each word that its heading has as code. */
import changes from "../../docs/changes.md" with { type: "text" };
import language from "../../docs/language.md" with { type: "text" };
import loading from "../../docs/loading.md" with { type: "text" };
import queries from "../../docs/queries.md" with { type: "text" };
import steps from "../../docs/steps.md" with { type: "text" };
import transactions from "../../docs/transactions.md" with { type: "text" };
import { nearest, quote, SctError, type Span } from "../errors";
import type { FunctionDefinition } from "../functions/definition";
import { allFunctions, functionsBySubject } from "../functions/registry";

const PAGES: string[] = [language, queries, steps, changes, loading, transactions];
const LINE_WIDTH = 100;

interface Section {
  readonly topics: string[];
  readonly text: string;
}

function plain(markdown: string): string {
  return markdown
    .replace(/^```\w*\n([\s\S]*?)^```\n?/gm, (_, code: string) => code.replace(/^(?=.)/gm, "    "))
    .replace(/\[([^\]]+)\]\([^)]+\.md[^)]*\)/g, "$1")
    .replace(/^#+ |`|\*\*/gm, "")
    .replace(/^\|[-| :]+\|\n/gm, "")
    .replaceAll("\\|", "|")
    .trim();
}

function sections(): Section[] {
  return PAGES.flatMap((page) => page.split(/^(?=## )/m)).map((text) => ({
    topics: [...text.slice(0, text.indexOf("\n")).matchAll(/`(\w+)[^`]*`/g)].map(([, word]) => word),
    text,
  }));
}

function wrapped(words: string[], indent: string): string {
  return words
    .join(", ")
    .replace(new RegExp(`(.{1,${LINE_WIDTH - indent.length}})(?: |$)`, "g"), `${indent}$1\n`)
    .trimEnd();
}

export function describeFunction({ signature, help, aliases, example }: FunctionDefinition): string {
  const others = aliases?.length ? ` Also called ${aliases.join(", ")}.` : "";
  return `${signature}\n\n${help}${others}\n\n    select ${example?.[0]};\n    --> ${example?.[1]}`;
}

function listFunctions(): string {
  const subjects = Object.entries(functionsBySubject()).map(([subject, definitions]) => {
    return `${subject}\n${wrapped(
      definitions.filter(({ example }) => example).map(({ name }) => name),
      "  ",
    )}`;
  });
  return `${subjects.join("\n")}\n\nhelp NAME describes one.`;
}

export function helpTopics(): string[] {
  return [...new Set(sections().flatMap(({ topics }) => topics))].sort();
}

export function helpOn(topic: string | undefined, span?: Span): string {
  const word = topic?.toLowerCase() ?? "help";
  if (word === "functions") return listFunctions();
  const definition = allFunctions().get(word);
  const texts = [
    ...sections()
      .filter(({ topics }) => topics.includes(word))
      .map(({ text }) => plain(text)),
    ...(definition?.example ? [describeFunction(definition)] : []),
    ...(word === "help" ? [`Topics\n${wrapped(helpTopics(), "  ")}`] : []),
  ];
  if (texts.length > 0) return texts.join("\n\n");
  const meant = nearest(word, [...helpTopics(), ...new Map(allFunctions()).keys()]);
  throw new SctError("name", `there is no help on ${quote(word)}`, {
    hint: meant ? `did you mean ${meant}?` : "help alone lists the topics",
    span,
  });
}
