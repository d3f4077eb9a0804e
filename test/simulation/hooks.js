// Gives the scheduler a ClickHouse in memory.
export function resolve(specifier, context, next) {
  const isReplaced = specifier === '@benchyard/repository' && context.parentURL.includes('/scheduler/');
  return next(isReplaced ? new URL('./repository.js', import.meta.url).href : specifier, context);
}
