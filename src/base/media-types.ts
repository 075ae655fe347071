import mime from 'mime'

export function mediaType(name: string): string {
  const extension = name.slice(name.lastIndexOf('.') + 1).toLowerCase()
  return mime.getType(extension) ?? 'application/octet-stream'
}
