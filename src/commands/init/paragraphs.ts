// In what init prints, paragraphs are prose, and indented blocks are lines to copy.

export type Paragraph = string | false | undefined

export function block(lines: string[]): string {
  return lines.map((line) => `  ${line}`).join('\n')
}

export function text(paragraphs: Paragraph[]): string {
  return paragraphs.filter(Boolean).join('\n\n')
}
