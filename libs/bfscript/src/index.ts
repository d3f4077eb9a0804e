export { compile, type Template } from './compile.js';
export { type Context, createContext } from './context.js';
export { ScriptError } from './errors.js';
export { compileSql, type SqlTemplate } from './sql.js';
export type { SqlSyntax } from './sql-lexer.js';
export type { Value } from './values.js';
