/** Splits a command line as Node's `parseArgs` does, whose module takes a twentieth of a short run's time to load. */

export type Token =
  | { readonly kind: "option"; readonly name: string; readonly rawName: string; readonly value?: string }
  | { readonly kind: "positional"; readonly value: string };

/** An option that has a `value` takes one. */
export type OptionList = Record<string, { readonly short?: string; readonly value?: string }>;

export function tokensOf(args: readonly string[], options: OptionList): Token[] {
  const [rest, tokens]: [string[], Token[]] = [[...args], []];
  const takesValue = (name: string): boolean => Object.hasOwn(options, name) && options[name].value !== undefined;
  const addOption = (name: string, rawName: string, attached?: string): unknown =>
    tokens.push({ kind: "option", name, rawName, value: attached ?? (takesValue(name) ? rest.shift() : undefined) });
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === "--") for (const value of rest.splice(0)) tokens.push({ kind: "positional", value });
    else if (word.startsWith("--")) {
      const [, name, attached] = /^--(.[^=]*)(?:=(.*))?$/s.exec(word) ?? [];
      addOption(name, `--${name}`, attached);
    } else if (word.startsWith("-") && word.length > 1) {
      const name = Object.keys(options).find((each) => options[each].short === word[1]) ?? word[1];
      const more = word.slice(2) || undefined;
      addOption(name, word.slice(0, 2), takesValue(name) ? more : undefined);
      if (more && !takesValue(name)) rest.unshift(`-${more}`);
    } else tokens.push({ kind: "positional", value: word });
  }
  return tokens;
}
