/** The size of a text source, with what it imports. It is far above what real projects have, and guards the memory. */
export const MAX_TEXT_SIZE = 64 * 1024 * 1024

export const REPEATED_IMPORTS =
  'A file is included again each time that it is imported. Import the shared ones once, from the entry.'
