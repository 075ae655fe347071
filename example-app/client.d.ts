// The types of import.meta.glob, and of imports such as a stylesheet's.
import 'fastify-assets/client'
