# The gateway's restatement of BSeR 2.0.0-connectathon. The published guide is the authority.
canonical: http://hl7.org/fhir/us/bser
include: bser-early
code-systems:
  bser: [BDTC, BTTC, LMI, RSRFS, RSRFSI, RSRSI, ORSI, ARSI, HRSI, ECNRSI, DPRSI, TUCRSI,
         ORFSI, ARFSI, HRFSI, ECNRFSI, DPRFSI, TUCRFSI]
profiles:
  ReferralTask:
    type: Task
    elements:
      identifier: {min: 1, max: 2, slice-by: "value:type"}
      identifier:placer: {min: 1, max: 1}
      identifier:placer.type: {min: 1, concept: [&types "http://terminology.hl7.org/CodeSystem/v2-0203", PLAC]}
      identifier:placer.value: {min: 1}
      identifier:placer.assigner: {targets: us-core-organization}
      identifier:filler: {min: 0, max: 1}
      identifier:filler.type: {min: 1, concept: [*types, FILL]}
      identifier:filler.value: {min: 1}
      identifier:filler.assigner: {min: 1, targets: us-core-organization}
      businessStatus: {min: 1}
      intent: {fixed-code: order}
      code: {min: 1, fixed-concept: ["http://hl7.org/fhir/CodeSystem/task-code", fulfill]}
      focus: {min: 1, targets: ReferralServiceRequest}
      for: {min: 1, targets: [us-core-patient, us-core-relatedperson, Group]}
      authoredOn: {min: 1}
      requester: {min: 1, targets: [us-core-practitionerrole, us-core-organization]}
      owner: {min: 1}
      note: {max: 1}
      output: {max: 1}
      output.value[x]: {types: Reference}
  ReferralServiceRequest:
    type: ServiceRequest
    elements:
      identifier: {min: 1, max: 2, slice-by: "value:type"}
      identifier:placer: {min: 1, max: 1}
      identifier:placer.type: {min: 1, concept: [*types, PLAC]}
      identifier:placer.value: {min: 1}
      identifier:placer.assigner: {targets: us-core-organization}
      identifier:filler: {min: 0, max: 1}
      identifier:filler.type: {min: 1, concept: [*types, FILL]}
      identifier:filler.value: {min: 1}
      identifier:filler.assigner: {min: 1, targets: us-core-organization}
      basedOn: {targets: ReferralServiceRequest}
      intent: {code: order}
      code: {min: 1}
      subject: {targets: us-core-patient}
      occurrence[x]: {min: 1, types: dateTime}
      requester:
        min: 1
        targets: [us-core-patient, us-core-relatedperson, us-core-practitionerrole, us-core-practitioner, us-core-organization, Device]
      performer: {min: 1, max: 1}
      reasonReference: {targets: [us-core-condition-problems-health-concerns, Observation]}
      supportingInfo: {targets: [Consent, Bundle]}
  BSeR-ReferralInitiatorPractitionerRole:
    type: PractitionerRole
    base: us-core-practitionerrole
    elements:
      practitioner: {min: 1, targets: BSeR-Practitioner}
      organization: {min: 1, targets: BSeR-Organization}
      location: {max: 1, targets: BSeR-ServiceDeliveryLocation}
  BSeR-ReferralRecipientPractitionerRole:
    type: PractitionerRole
    base: us-core-practitionerrole
    elements:
      practitioner: {targets: BSeR-Practitioner}
      organization: {targets: BSeR-Organization}
      location: {max: 1, targets: BSeR-ServiceDeliveryLocation}
  BSeR-ServiceDeliveryLocation:
    type: Location
    base: us-core-location
    elements:
      type: {max: 1}
      telecom.system: {min: 1}
      telecom.value: {min: 1}
  BSeR-ReferralMessageHeader:
    type: MessageHeader
    elements:
      event[x]: {types: Coding, coding: ["http://terminology.hl7.org/CodeSystem/v2-0003", I12]}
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
      section.code: {min: 1}
      section:arthritis: {min: 0}
      section:arthritis.code: {concept: [&sections "http://hl7.org/fhir/us/bser/CodeSystem/bser", ARSI, Arthritis Referral Supporting Information]}
      section:diabetes: {min: 0}
      section:diabetes.code: {concept: [*sections, DPRSI, Diabetes Prevention Referral Supporting Information]}
      section:nutrition: {min: 0}
      section:nutrition.code: {concept: [*sections, ECNRSI, Early Childhood Nutrition Referral Supporting Information]}
      section:hypertension: {min: 0}
      section:hypertension.code: {concept: [*sections, HRSI, Hypertension Referral Supporting Information]}
      section:obesity: {min: 0}
      section:obesity.code: {concept: [*sections, ORSI, Obesity Referral Supporting Information]}
      section:tobacco: {min: 0}
      section:tobacco.code: {concept: [*sections, TUCRSI, Tobacco Use Cessation Referral Supporting Information]}
  BSeR-ReferralFeedbackComposition:
    type: Composition
    elements:
      subject: {min: 1, targets: us-core-patient}
      author: {max: 1, targets: BSeR-ReferralRecipientPractitionerRole}
      section: {min: 1, slice-by: "value:code"}
      section.code: {min: 1}
      section:summary: {min: 1, max: 1}
      section:summary.code: {concept: [*sections, RSRFS]}
      section:summary.focus: {min: 1, targets: BSeR-ReferralServiceRequest}
      section:summary.entry: {targets: BSeR-ReferralActivityStatus}
      section:arthritis: {min: 0}
      section:arthritis.code: {concept: [*sections, ARFSI, Arthritis Referral Feedback Supporting Information]}
      section:diabetes: {min: 0}
      section:diabetes.code: {concept: [*sections, DPRFSI, Diabetes Prevention Referral Feedback Supporting Information]}
      section:nutrition: {min: 0}
      section:nutrition.code: {concept: [*sections, ECNRFSI, Early Childhood Nutrition Referral Feedback Supporting Information]}
      section:hypertension: {min: 0}
      section:hypertension.code: {concept: [*sections, HRFSI, Hypertension Referral Feedback Supporting Information]}
      section:obesity: {min: 0}
      section:obesity.code: {concept: [*sections, ORFSI, Obesity Referral Feedback Supporting Information]}
      section:tobacco: {min: 0}
      section:tobacco.code: {concept: [*sections, TUCRFSI, Tobacco Use Cessation Referral Feedback Supporting Information]}
  BSeR-TobaccoUseCessationFeedbackObservation:
    type: Observation
    elements:
      meta: {min: 1}
      meta.profile: {min: 1, max: 1, fixed-profile: BSeR-TobaccoUseCessationFeedbackObservation}
      status: {code: final}
      subject: {min: 1, targets: us-core-patient}
      value[x]: {min: 1, types: [dateTime, Quantity, CodeableConcept]}
  BSeR-Diagnosis:
    type: Condition
    base: us-core-condition-problems-health-concerns
    elements:
      category: {max: 1, concept: ["http://terminology.hl7.org/CodeSystem/condition-category", problem-list-item]}
      onset[x]: {types: [dateTime, Age, string]}
