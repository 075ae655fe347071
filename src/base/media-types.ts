import mime from 'mime'

export function mediaType(name: string): string {
  const extension = name.slice(name.lastIndexOf('.') + 1).toLowerCase()
  return mime.getType(extension) ?? 'application/octet-stream'
}

/** Whether a name is that of an image, a font, a sound or a video. */
export function isMedia(name: string): boolean {
  // The table takes TypeScript's extensions for video.
  return /^(image|font|audio|video)\/|fontobject$/.test(mediaType(name)) && !/\.m?ts$/i.test(name)
}
