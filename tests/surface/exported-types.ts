import { join } from "node:path";
import ts from "typescript";
import { ROOT } from "../support/folder";

/**
 * A line for each export of these declaration files, and for each member, parameter and alternative of its type.
 * Types that are not exported are spelt out, so moving or renaming one changes no line.
 */
export function exportedTypes(entries: Record<string, string>): string[] {
  const files = Object.values(entries).map((file) => join(ROOT, file));
  const program = ts.createProgram(files, { strict: true, module: ts.ModuleKind.NodeNext, types: ["node"] });
  const checker = program.getTypeChecker();
  const exports = Object.keys(entries).flatMap((entry, index) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(files[index]!)!)!).map((alias) => ({
      path: `${entry} ${alias.name}`,
      symbol: alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias,
    })),
  );
  const exported = new Set(exports.map(({ symbol }) => symbol));
  const isOurs = ({ declarations = [] }: ts.Symbol) =>
    declarations.some((each) => each.getSourceFile().fileName.startsWith(join(ROOT, "dist")));
  const isPrivate = ({ name, valueDeclaration }: ts.Symbol) =>
    name.startsWith("#") ||
    (valueDeclaration &&
      ts.getCombinedModifierFlags(valueDeclaration) & ts.ModifierFlags.NonPublicAccessibilityModifier);

  function* signatureLines(path: string, signature: ts.Signature, above: ts.Type[]): Iterable<string> {
    for (const [index, parameter] of signature.parameters.entries()) {
      const declaration = parameter.valueDeclaration as ts.ParameterDeclaration;
      const label = `${index + 1}${checker.isOptionalParameter(declaration) ? "?" : ""}`;
      yield* typeLines(`${path}(${label})`, checker.getTypeOfSymbol(parameter), above);
    }
    yield* typeLines(`${path}()`, signature.getReturnType(), above);
  }

  function* memberLines(path: string, type: ts.Type, above: ts.Type[]): Iterable<string> {
    for (const signature of type.getCallSignatures()) yield* signatureLines(path, signature, above);
    for (const index of checker.getIndexInfosOfType(type)) yield* typeLines(`${path}.*`, index.type, above);
    for (const member of checker.getPropertiesOfType(type)) {
      if ((member.declarations?.length && !isOurs(member)) || isPrivate(member)) continue;
      const label = `${member.name}${member.flags & ts.SymbolFlags.Optional ? "?" : ""}`;
      yield* typeLines(`${path}.${label}`, checker.getTypeOfSymbol(member), above);
    }
  }

  function* typeLines(path: string, type: ts.Type, above: ts.Type[], isDefinition = false): Iterable<string> {
    const named = [type.aliasSymbol, type.getSymbol()].find(
      (symbol) => symbol && (exported.has(symbol) ? !isDefinition : isForeignName(symbol)),
    );
    if (type.flags & ts.TypeFlags.Undefined && /\?\)?$/.test(path)) return;
    if (above.includes(type)) return yield `${path}: (recursive)`;
    const within = [...above, type];
    if (checker.isArrayLikeType(type) && type.getNumberIndexType())
      return yield* typeLines(`${path}[]`, type.getNumberIndexType()!, within);
    if (named) {
      yield `${path}: ${named.name}`;
      const args = type.aliasSymbol === named ? type.aliasTypeArguments : (type as ts.TypeReference).typeArguments;
      for (const [index, each] of (args ?? []).slice(0, typeParameterCount(named)).entries())
        yield* typeLines(`${path}<${index + 1}>`, each, within);
    } else if (type.isUnion()) for (const each of type.types) yield* typeLines(path, each, within);
    else if (type.flags & ts.TypeFlags.BooleanLiteral) yield `${path}: boolean`;
    else if (type.flags & ts.TypeFlags.StructuredType) yield* memberLines(path, type, within);
    else yield `${path}: ${checker.typeToString(type)}`;
  }

  /** A class or interface of a dependency, such as Promise or Output. */
  const isForeignName = (symbol: ts.Symbol) =>
    !isOurs(symbol) && Boolean(symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface) || isPulumis(symbol));
  const isPulumis = ({ name, declarations = [] }: ts.Symbol) =>
    !name.startsWith("__") && declarations.some((each) => each.getSourceFile().fileName.includes("@pulumi"));
  const typeParameterCount = ({ declarations = [] }: ts.Symbol) =>
    Math.max(...declarations.map((each) => (each as ts.InterfaceDeclaration).typeParameters?.length ?? 0));

  return exports.flatMap(({ path, symbol }) => {
    const last = exports.findLast((each) => each.symbol === symbol)!;
    if (last.path !== path) return `${path} is ${last.path}`;
    const value = symbol.flags & ts.SymbolFlags.Value ? checker.getTypeOfSymbol(symbol) : undefined;
    const type = symbol.flags & ts.SymbolFlags.Type ? checker.getDeclaredTypeOfSymbol(symbol) : value!;
    const bases = type.isClass() ? checker.getBaseTypes(type).filter((base) => exported.has(base.symbol)) : [];
    return [
      `${path} is a ${value ? "value" : "type"}`,
      ...bases.map((base) => `${path} extends ${base.symbol.name}`),
      ...(value?.getConstructSignatures() ?? []).flatMap((each) => [...signatureLines(`${path}.new`, each, [])]),
      ...typeLines(path, type, [], true),
    ];
  });
}
