package rules

import (
	"imscheck/internal/judge/check"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
)

// appendDefaults adds the tables that a message is held to whatever the case.
func appendDefaults(tables []*check.Table, e *timeline.Event) []*check.Table {
	switch {
	case !e.FromUE:
		return append(tables, contentTableOf(e))
	case e.Is(sip.REGISTER):
		tables = append(tables, protection, registerTable, refreshDeadline)
	default:
		tables = append(tables, protection, contentTableOf(e), sessionSpec)
	}
	for _, t := range occasional {
		if t.isFor(e) {
			tables = append(tables, t.Table)
		}
	}
	return tables
}

// occasional are the tables for the few messages of the UE that pass their test.
var occasional = []struct {
	*check.Table
	isFor func(*timeline.Event) bool
}{
	{order, func(e *timeline.Event) bool { return e.During != nil }},
	{backoffTable, ignoresBackoff},
	{mediaTable, func(e *timeline.Event) bool { return e.SDP != nil && e.Status < 300 }},
	{sessionTimerTable, hasToDoWithTimer},
	{cancelledTable, followsCancel},
	{referredTable, carriesOutRefer},
	{emergencyCallTable, offersAgainInEmergency},
	{ussdTable, (*timeline.Event).StartsUSSD},
	{forkingTable, func(e *timeline.Event) bool { return endedBy199(e) != nil }},
}

// contentTableOf returns the one among the defaults that gives the content of the message.
func contentTableOf(e *timeline.Event) *check.Table {
	switch {
	case !e.FromUE && e.IsRequest():
		return networkRequestTable(e)
	case !e.FromUE:
		return networkResponseTable(e)
	case e.IsRequest():
		return requestTableOf(e)
	}
	return responseTableOf(e)
}

// defaultTables lists every table that appendDefaults can add, and those for HTTP.
func defaultTables() []*check.Table {
	return []*check.Table{registerTable, challengeTable, registeredTable, regTable, subscribedTable, notifyTable, tooBriefTable, badExtensionTable,
		inviteTable, tryingTable, progressTable, prackTable, updateTable, ringingTable, ackTable, byeTable, incomingTable, forwardedTable,
		cancelTable, otherTable, successTable, answerTable, requestTable, failureTable,
		referTable, referNotifyTable, incomingReferTable, ownNotifyTable, referredTable, ussdTable, emergencyCallTable,
		publishTable, publishedTable, redirectTable, timeoutTable, conferenceTable, summaryTable,
		deliverTable, reportTable, submitTable, submittedTable, statusTable,
		protection, order, backoffTable, refreshDeadline, sessionSpec, mediaTable, sessionTimerTable, cancelledTable, forkingTable,
		voLTEProfile, voLTEProfileForXCAP, xcapRequest, bootstrapping}
}

var (
	byMethod = map[sip.Method]*check.Table{sip.REGISTER: registerTable, sip.INVITE: inviteTable, sip.PRACK: prackTable, sip.UPDATE: updateTable, sip.ACK: ackTable,
		sip.BYE: byeTable, sip.CANCEL: cancelTable, sip.PUBLISH: publishTable, sip.REFER: referTable}
	byPackage = map[timeline.Package]*check.Table{timeline.Reg: regTable, timeline.Conference: conferenceTable, timeline.MessageSummary: summaryTable}
	byStatus  = map[int]*check.Table{100: tryingTable, 180: ringingTable, 183: progressTable, 302: redirectTable}
)

func requestTableOf(e *timeline.Event) *check.Table {
	switch {
	case byMethod[e.Method] != nil:
		return byMethod[e.Method]
	case e.Method == sip.SUBSCRIBE && byPackage[e.Package()] != nil:
		return byPackage[e.Package()]
	case e.IsReferNotify():
		return ownNotifyTable
	case e.IsSMSReport():
		return reportTable
	case e.SMS != nil:
		return submitTable
	}
	return otherTable
}

func responseTableOf(e *timeline.Event) *check.Table {
	switch {
	case e.IsSuccess():
		return successTable
	case e.Method == sip.INVITE && byStatus[e.Status] != nil:
		return byStatus[e.Status]
	}
	return failureTable
}

func networkRequestTable(e *timeline.Event) *check.Table {
	switch {
	case e.Method == sip.REFER:
		return incomingReferTable
	case e.IsReferNotify():
		return referNotifyTable
	case e.Method == sip.NOTIFY && byPackage[e.Package()] != nil:
		return notifyTable
	case e.Method == sip.INVITE:
		return incomingTable
	case e.IsSMSReport():
		return submittedTable
	case e.IsStatusReport():
		return statusTable
	case e.SMS != nil:
		return deliverTable
	}
	return requestTable
}

func networkResponseTable(e *timeline.Event) *check.Table {
	switch register := e.Method == sip.REGISTER; {
	case register && e.Status == 401:
		return challengeTable
	case register && e.Status == 420:
		return badExtensionTable
	case register && e.Status == 423:
		return tooBriefTable
	case register && e.IsSuccess():
		return registeredTable
	case e.Method == sip.SUBSCRIBE && e.IsSuccess():
		return subscribedTable
	case e.Method == sip.PUBLISH && e.IsSuccess():
		return publishedTable
	case e.Status == 181:
		return forwardedTable
	case e.Status == 504:
		return timeoutTable
	}
	return answerTable
}
