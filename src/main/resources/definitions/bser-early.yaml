# The gateway's restatement of what BSeR 1.0.0 and 2.0.0-connectathon share. The published guide is the authority.
canonical: http://hl7.org/fhir/us/bser
include: bser
code-systems:
  TaskBusinessStatusCS: ["2.0", "3.0", "4.0", "5.4", 5.x, "6.0", "7.0"]
profiles:
  BSeR-ReferralTask:
    type: Task
    elements:
      identifier: {min: 1, max: 2, slice-by: "value:type"}
      identifier:placer: {min: 1, max: 1}
      identifier:placer.type: {min: 1, concept: [&types "http://terminology.hl7.org/CodeSystem/v2-0203", PLAC]}
      identifier:placer.value: {min: 1}
      identifier:placer.assigner: {targets: BSeR-Organization}
      identifier:filler: {min: 0, max: 1}
      identifier:filler.type: {min: 1, concept: [*types, FILL]}
      identifier:filler.value: {min: 1}
      identifier:filler.assigner: {min: 1, targets: BSeR-Organization}
      businessStatus: {min: 1}
      focus: {min: 1, targets: BSeR-ReferralServiceRequest}
      authoredOn: {min: 1}
      requester: {min: 1, targets: BSeR-ReferralInitiatorPractitionerRole}
      owner: {min: 1, targets: BSeR-ReferralRecipientPractitionerRole}
      note: {max: 1}
      output: {max: 1}
      output.value[x]: {targets: BSeR-ReferralFeedbackDocumentBundle}
  BSeR-ReferralServiceRequest:
    type: ServiceRequest
    elements:
      identifier: {min: 1, max: 2, slice-by: "value:type"}
      identifier:placer: {min: 1, max: 1}
      identifier:placer.type: {min: 1, concept: [*types, PLAC]}
      identifier:placer.value: {min: 1}
      identifier:placer.assigner: {targets: BSeR-Organization}
      identifier:filler: {min: 0, max: 1}
      identifier:filler.type: {min: 1, concept: [*types, FILL]}
      identifier:filler.value: {min: 1}
      identifier:filler.assigner: {min: 1, targets: BSeR-Organization}
      intent: {code: order}
      code: {min: 1}
      subject: {targets: us-core-patient}
      occurrence[x]: {min: 1, types: dateTime}
      requester: {min: 1, targets: BSeR-ReferralInitiatorPractitionerRole}
      performer: {min: 1, max: 1, targets: BSeR-ReferralRecipientPractitionerRole}
      reasonCode: {max: 1}
      supportingInfo: {min: 1, max: 1, targets: BSeR-ReferralRequestDocumentBundle}
  BSeR-Organization:
    type: Organization
    base: us-core-organization
    elements:
      type: {min: 1, max: 1}
      telecom.system: {min: 1}
      telecom.value: {min: 1}
  BSeR-Practitioner:
    type: Practitioner
    base: us-core-practitioner
    elements:
      name: {max: 1}
      name.given: {min: 1}
      name.prefix: {max: 1}
      name.suffix: {max: 1}
      telecom.system: {min: 1}
      telecom.value: {min: 1}
      address: {max: 1}
  BSeR-Coverage:
    type: Coverage
    elements:
      identifier: {max: 1}
      type: {min: 1}
      subscriber: {min: 1, targets: RelatedPerson}
      beneficiary: {targets: us-core-patient}
      period.start: {min: 1}
      payor: {max: 1, targets: BSeR-Organization}
  BSeR-HA1C-Observation:
    type: Observation
    base: us-core-observation-lab
    elements:
      meta: {min: 1}
      meta.profile: {min: 1, max: 1, fixed-profile: BSeR-HA1C-Observation}
      status: {code: final}
      value[x]: {min: 1, types: Quantity}
  BSeR-ParticipationFeedbackObservation:
    type: Observation
    elements:
      meta: {min: 1}
      meta.profile: {min: 1, max: 1, fixed-profile: BSeR-ParticipationFeedbackObservation}
      status: {code: final}
      subject: {min: 1, targets: us-core-patient}
      value[x]: {min: 1, types: Quantity}
  BSeR-ArthritisFeedbackObservation:
    type: Observation
    elements:
      meta: {min: 1}
      meta.profile: {min: 1, max: 1, fixed-profile: BSeR-ArthritisFeedbackObservation}
      status: {code: final}
      subject: {min: 1, targets: us-core-patient}
      effective[x]: {types: dateTime}
      value[x]: {min: 1, types: [boolean, CodeableConcept, string]}
  BSeR-EarlyChildhoodNutritionObservation:
    type: Observation
    elements:
      meta: {min: 1}
      meta.profile: {min: 1, max: 1, fixed-profile: BSeR-EarlyChildhoodNutritionObservation}
      status: {code: final}
      subject: {min: 1, targets: us-core-patient}
      value[x]: {min: 1, types: [boolean, string]}
  BSeR-EarlyChildhoodNutritionFeedbackObservation:
    type: Observation
    elements:
      meta: {min: 1}
      meta.profile: {min: 1, max: 1, fixed-profile: BSeR-EarlyChildhoodNutritionFeedbackObservation}
      status: {code: final}
      subject: {targets: us-core-patient}
      value[x]: {min: 1, types: [boolean, CodeableConcept, string]}
  BSeR-NRT-AuthorizationStatus:
    type: Observation
    elements:
      status: {code: final}
      code: {concept: ["http://snomed.info/sct", "313396002", Nicotine replacement therapy (situation)]}
      subject: {min: 1, targets: us-core-patient}
      value[x]: {min: 1, types: CodeableConcept}
  BSeR-MedicationStatement:
    type: MedicationStatement
    elements:
      medication[x]: {types: CodeableConcept}
      subject: {targets: us-core-patient}
      dosage: {max: 1}
      dosage.doseAndRate: {min: 1, max: 1}
      dosage.doseAndRate.dose[x]: {min: 1, types: Quantity}
      dosage.doseAndRate.rate[x]: {types: Ratio}
