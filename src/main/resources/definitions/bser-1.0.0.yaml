# The gateway's restatement of BSeR 1.0.0. The published guide is the authority.
canonical: http://hl7.org/fhir/us/bser
include: bser-early
code-systems:
  bser: [BDTC, BTTC, LMI, RSRFS, RSRFSI, RSRSI]
profiles:
  BSeR-ReferralInitiatorPractitionerRole:
    type: PractitionerRole
    elements:
      practitioner: {min: 1, targets: BSeR-Practitioner}
      organization: {min: 1, targets: BSeR-Organization}
      location: {max: 1, targets: BSeR-ServiceDeliveryLocation}
  BSeR-ReferralRecipientPractitionerRole:
    type: PractitionerRole
    elements:
      practitioner: {targets: BSeR-Practitioner}
      organization: {targets: BSeR-Organization}
      location: {max: 1, targets: BSeR-ServiceDeliveryLocation}
  BSeR-ServiceDeliveryLocation:
    type: Location
    elements:
      type: {max: 1}
      telecom.system: {min: 1}
      telecom.value: {min: 1}
  BSeR-ReferralMessageHeader:
    type: MessageHeader
    elements:
      event[x]:
        {types: Coding, fixed-coding: ["http://terminology.hl7.org/CodeSystem/v2-0003", I12, REF/RRI - Patient referral]}
      destination: {min: 1, max: 1}
      destination.receiver: {min: 1, targets: BSeR-ReferralRecipientPractitionerRole}
      sender: {min: 1, targets: BSeR-ReferralInitiatorPractitionerRole}
      focus: {min: 1, max: 1, targets: BSeR-ReferralTask}
  BSeR-ReferralRequestComposition:
    type: Composition
    elements:
      subject: {min: 1, targets: us-core-patient}
      author: {max: 1, targets: BSeR-ReferralInitiatorPractitionerRole}
      section: {min: 1, slice-by: "value:code"}
      section:supporting: {min: 0, max: 1}
      section:supporting.code:
        min: 1
        fixed-concept:
          [&sections "http://hl7.org/fhir/us/bser/CodeSystem/bser", RSRSI, CompositionSectionReferralServiceRequestSupportingInformation]
      section:supporting.entry: {max: 1}
  BSeR-ReferralFeedbackComposition:
    type: Composition
    elements:
      subject: {min: 1, targets: us-core-patient}
      author: {max: 1, targets: BSeR-ReferralRecipientPractitionerRole}
      section: {min: 1, max: 2, slice-by: "value:code"}
      section:summary: {min: 1, max: 1}
      section:summary.code:
        {min: 1, fixed-concept: [*sections, RSRFS, CompositionSectionReferralServiceRequestFeedbackSummary]}
      section:summary.focus: {min: 1, targets: BSeR-ReferralServiceRequest}
      section:summary.entry: {targets: BSeR-ReferralActivityStatus}
      section:supporting: {min: 0, max: 1}
      section:supporting.code:
        {min: 1, fixed-concept: [*sections, RSRFSI, CompositionSectionReferralServiceRequestFeedbackSupportingInformation]}
      section:supporting.entry: {min: 1, max: 1}
