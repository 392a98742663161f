import { SqlSyntaxError } from "../base/errors";
import { lineAt } from "../base/text-file";
import { is, nameOf, stringOf, tokenize, type Token } from "./tokens";

/** Steps through tokens, for the small grammars that need no parser: names, types and table definitions. */
export class Cursor {
  constructor(
    private readonly sql: string,
    private readonly tokens: readonly Token[] = tokenize(sql),
    public position: number = 0,
  ) {}

  get next(): Token | undefined {
    return this.tokens[this.position];
  }

  /** Whether these keywords or symbols come next, in this order. */
  sees(...texts: readonly string[]): boolean {
    return texts.every((text, index) => is(this.tokens[this.position + index], text));
  }

  accept(...texts: readonly string[]): boolean {
    const seen = this.sees(...texts);
    if (seen) this.position += texts.length;
    return seen;
  }

  expect(...texts: readonly string[]): void {
    if (!this.accept(...texts)) this.fail(texts.join(" "));
  }

  expectEnd(): void {
    if (this.next) this.fail("the end");
  }

  name(): string {
    const name = nameOf(this.next) ?? this.fail("a name");
    this.position++;
    return name;
  }

  dottedName(): string[] {
    return this.list(() => this.name(), ".");
  }

  string(): string {
    return stringOf(this.#take("string", "text in quotes"));
  }

  integer(): number {
    if (!/^\d+$/.test(this.next?.text ?? "")) this.fail("a whole number");
    return Number(this.#take("number", "a whole number").text);
  }

  list<T>(item: () => T, separator: string = ","): T[] {
    const items = [item()];
    while (this.accept(separator)) items.push(item());
    return items;
  }

  parenthesized<T>(item: () => T): T[] {
    this.expect("(");
    const items = this.list(item);
    this.expect(")");
    return items;
  }

  /** Consumes the remaining text. Earlier lines are replaced by blank ones, so that line numbers stay correct. */
  rest(): string {
    const start = this.next?.start ?? this.sql.length;
    this.position = this.tokens.length;
    return "\n".repeat(lineAt(this.sql, start) - 1) + this.sql.slice(start);
  }

  fail(expected: string): never {
    return this.refuse(`Expected ${expected}, but found ${describeToken(this.next)}.`);
  }

  refuse(reason: string): never {
    throw new SqlSyntaxError(reason, lineAt(this.sql, this.next?.start ?? this.sql.length));
  }

  #take(kind: Token["kind"], expected: string): Token {
    const token = this.next?.kind === kind ? this.next : this.fail(expected);
    this.position++;
    return token;
  }
}

/** Describes a token for an error message. A literal may be data, so only its kind is shown. */
export function describeToken(token: Token | undefined): string {
  if (!token) return "the end";
  return token.kind === "string" || token.kind === "number" ? `a ${token.kind}` : `"${token.text}"`;
}
