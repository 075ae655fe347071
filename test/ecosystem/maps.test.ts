import { inBothModes } from './support/case.ts'
import { judge } from './support/judge.ts'

/** A map whose one point has to pass through the worker, which cuts GeoJSON into tiles. */
const mapLibre = (setup) => `import * as maplibregl from 'maplibre-gl'; import 'maplibre-gl/dist/maplibre-gl.css'
  ${setup}
  const sources = { a: { type: 'geojson', data: { type: 'Point', coordinates: [0, 0] } } }
  const style = { version: 8, sources, layers: [{ id: 'a', source: 'a', type: 'circle' }] }
  app.style.height = '99px'; const map = new maplibregl.Map({ container: app, style })
  map.on('idle', () => { window.result = map.queryRenderedFeatures()[0].geometry.type })`

judge({
  leaflet: {
    js: `import L from 'leaflet'; import 'leaflet/dist/leaflet.css'; app.style.height = '200px'
      const map = L.map(app).setView([60, 10], 5); L.circle([60, 10], 9000).addTo(map); L.control.layers().addTo(map)`,
    check: `count('path.leaflet-interactive') && imageLoads(style('.leaflet-control-layers-toggle', 'background-image'))`,
    is: true,
  },
  // Leaflet works out the icon's URL from that of an image in its stylesheet.
  'leaflet, with its default marker': {
    js: `import L from 'leaflet'; import 'leaflet/dist/leaflet.css'; app.style.height = '200px'
      L.marker([60, 10]).addTo(L.map(app).setView([60, 10], 5))`,
    check: `find('.leaflet-marker-icon').complete && find('.leaflet-marker-icon').naturalWidth`,
    is: 25,
    failsInVite: { production: /404: .*marker-icon/ },
    // Vite's server sends any file of a package. Ours sends only what production will have.
    failsOnlyHere: { development: /404: .*marker-shadow/ },
  },
  'leaflet.markercluster': {
    js: `import L from 'leaflet'; import 'leaflet.markercluster'; app.style.height = '200px'
      const markers = [1, 2].map(() => L.marker([60, 10], { icon: L.divIcon() }))
      L.map(app, { maxZoom: 9 }).setView([60, 10], 5).addLayer(L.markerClusterGroup().addLayers(markers))`,
    check: `text('.marker-cluster')`,
    is: '2',
  },
  'react-leaflet': {
    jsx: `import { MapContainer, Popup } from 'react-leaflet'
      createRoot(app).render(<MapContainer center={[60, 10]} zoom={5}><Popup position={[60, 10]}>Oslo</Popup></MapContainer>)`,
    check: `text('.leaflet-popup-content')`,
    is: 'Oslo',
  },
  // It computes its worker's URL from its own, in a way that no bundler can follow.
  'maplibre-gl': { js: mapLibre(''), is: 'Point', failsInVite: inBothModes(/Worker failed to load/) },
  'maplibre-gl, told where its worker is': {
    js: mapLibre(`import url from 'maplibre-gl/dist/maplibre-gl-worker.mjs?worker&url'; maplibregl.setWorkerUrl(url)`),
    is: 'Point',
  },
  ol: {
    js: `import Map from 'ol/Map'; import View from 'ol/View'; import ScaleLine from 'ol/control/ScaleLine'; import 'ol/ol.css'
      app.style.height = '200px'; new Map({ target: app, controls: [new ScaleLine()], view: new View({ center: [0, 0], zoom: 5 }) })`,
    check: `[text('.ol-scale-line'), style('.ol-scale-line', 'position')]`,
    is: ['500 km', 'absolute'],
  },
  proj4: { js: `import proj4 from 'proj4'; window.result = Math.round(proj4('EPSG:3857', [1, 0])[0])`, is: 111319 },
  'h3-js': {
    js: `import { latLngToCell } from 'h3-js'; window.result = latLngToCell(0, 0, 0)`,
    is: '8075fffffffffff',
  },
  geotiff: {
    js: `import { fromArrayBuffer, Pool, writeArrayBuffer } from 'geotiff'
      const tiff = await fromArrayBuffer(await writeArrayBuffer([1, 2, 3, 4], { width: 2, height: 2 }))
      window.result = [...(await (await tiff.getImage()).readRasters({ pool: new Pool(1) }))[0]]`,
    is: [1, 2, 3, 4],
  },
})
