// An ES module beside the classic bundle: the same scriptTag call writes its tags.
import { Application } from '@hotwired/stimulus'
import { session } from '@hotwired/turbo'
import NightsController from './modules/nights-controller'

// Frames only. The other pages set themselves up on load, so links to them stay ordinary links.
session.drive = false
Application.start().register('nights', NightsController)
