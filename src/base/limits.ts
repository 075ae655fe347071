// Each is far above what real projects have. Input past one would exhaust the memory.

/** The size of a text source, with what it imports. */
export const MAX_TEXT_SIZE = 64 * 1024 * 1024

/** How many files Tailwind may inline into one stylesheet, counting each repeat. It does not notice a cycle in time. */
export const MAX_IMPORTS = 10_000

export const TOO_MANY_IMPORTS = {
  // The first call of `toLocaleString` would add 20 ms to every start.
  message: `its imports expand to more than ${MAX_IMPORTS / 1000},000 files`,
  hint: 'A file is included again each time that it is imported. Import the shared ones once, from the entry.',
}
