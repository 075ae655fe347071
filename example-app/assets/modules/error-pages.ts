// Turbo shows an error page by replacing the whole head and running its scripts again. Those tags have the nonces of
// another response, so the browser would refuse them all. It loads such a page itself instead.
document.addEventListener('turbo:before-fetch-response', (event) => {
  const { succeeded, location: url } = event.detail.fetchResponse
  // The event also comes from forms, frames and prefetched links.
  if (succeeded || event.target !== document.documentElement) return
  event.preventDefault()
  location.assign(url)
})

// An error page has no frame to take out of it.
document.addEventListener('turbo:frame-missing', (event) => {
  event.preventDefault()
  location.assign(event.detail.response.url)
})
