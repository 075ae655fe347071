import { constellations, seasonOf, seasons } from './constellations.js'
import { darkHours, places } from './darkness.js'
import { starNames } from './star-names.js'

export async function routes(app) {
  app.get('/', (_request, reply) => {
    const season = seasonOf(new Date())
    const first = constellations.findIndex((constellation) => constellation.season === season)
    const featured = [...constellations, ...constellations].slice(first, first + 4)
    return reply.viewAsync('pages/home', { season, featured })
  })

  app.get('/constellations', (_request, reply) => reply.viewAsync('pages/constellations', { constellations, seasons }))

  app.get('/constellations/:slug', (request, reply) => {
    const index = constellations.findIndex(({ slug }) => slug === request.params.slug)
    if (index < 0) return reply.callNotFound()
    const next = constellations[(index + 1) % constellations.length]
    return reply.viewAsync('pages/constellation', { constellation: constellations[index], next })
  })

  app.get('/moon', (_request, reply) => reply.viewAsync('pages/moon'))

  app.get('/ar', (_request, reply) => reply.viewAsync('pages/arabic', { starNames }))

  app.get('/darkness', (request, reply) => {
    const place = places.find(({ slug }) => slug === request.query.place) ?? places[2]
    return reply.viewAsync('pages/darkness', { places, place, nights: darkHours(place) })
  })
}
