package rules

import (
	"slices"

	"imscheck/internal/judge/check"
)

var standard = &check.Book{
	General: defaultTables(), Exceptions: exceptions,
	AppendDefaults: appendDefaults, ContentTable: contentTableOf,
	Protection: protection, RightSPI: rightSPI, RightICV: rightICV,
	XCAPRequest: xcapRequest, Bootstrapping: bootstrapping,
	IR92: voLTEProfile, IR92ForXCAP: voLTEProfileForXCAP,
	Unanswerable: unanswerable, AUTNOf: autnOf,
}

// exceptions lists the tables that a case file may name in `with`.
var exceptions = slices.Concat(timerCaseTables, joiningTables, emergencyTables, []*check.Table{
	afterISIMRefresh, invalidChallenge, afterRetryAfter,
	speechOffer, widebandToo, firstOffer, offerInPRACK, secondOffer, forkedOffer, speechAnswer,
	holdOffer, resumeOffer, heldAnswer, resumedAnswer,
	restrictedCaller, restrictedCallee, toFactory, featureCodeInvite,
	evsOffer, voiceOverNR, defaultEVS, evsAnswer, ioModeAnswer, chosenCodec, videoOffer, videoAnswer, videoRemoval, videoWithPreconditions,
	withoutPreconditions, preconditionTag, offerWaitsForUpdate, streamsReserved, earlyAnswer, preconditionAnswer, earlyOffer,
	toHomeFactory, referToUser, referToFocus, referToHeldParty, callsOnHold, referToTransferee, ussdInvite,
	callWaiting, callWaitingAdvised, cancelWithCause, cellOverNR,
})
