# The gateway's restatement of what both versions of SDOH Clinical Care share. The published guide is the authority.
canonical: http://hl7.org/fhir/us/sdoh-clinicalcare
value-sets:
  SDOHCC-ValueSetReferralTaskStatus:
    http://hl7.org/fhir/task-status:
      [draft, requested, accepted, rejected, cancelled, in-progress, on-hold, failed, completed, entered-in-error]
profiles:
  # The required bindings to US Core's condition and procedure codes are judged by the code's system. The latter differs by version.
  condition-code:
    type: CodeableConcept
    systems: ["http://snomed.info/sct", "http://hl7.org/fhir/sid/icd-10-cm", "http://hl7.org/fhir/sid/icd-9-cm"]
  SDOHCC-TaskForReferralManagement:
    type: Task
    elements:
      status: {required: SDOHCC-ValueSetReferralTaskStatus}
      statusReason.text: {min: 1}
      intent: {fixed-code: order}
      code: {min: 1, concept: ["http://hl7.org/fhir/CodeSystem/task-code", fulfill]}
      focus: {min: 1, targets: SDOHCC-ServiceRequest}
      for: {min: 1, targets: [us-core-patient, RelatedPerson, Group]}
      authoredOn: {min: 1}
      requester: {min: 1, targets: [us-core-practitionerrole, us-core-organization]}
      output: {slice-by: ["pattern:type", "type:value"]}
      output:procedure: {min: 0}
      output:procedure.type: &activity
        concept: ["http://hl7.org/fhir/us/sdoh-clinicalcare/CodeSystem/SDOHCC-CodeSystemTemporaryCodes", resulting-activity]
      output:procedure.value[x]: {targets: SDOHCC-Procedure}
      output:coded: {min: 0}
      output:coded.type: *activity
      output:coded.value[x]: {types: CodeableConcept, profile: procedure-code}
  SDOHCC-ServiceRequest:
    type: ServiceRequest
    elements:
      basedOn: {targets: [CarePlan, ServiceRequest]}
      code: {min: 1, types: CodeableConcept, profile: procedure-code}
      subject: {targets: [us-core-patient, Group, us-core-location]}
      specimen: {max: 0}
      bodySite: {max: 0}
  SDOHCC-Procedure:
    type: Procedure
    base: us-core-procedure
    invariants:
      one-domain: category.coding.where(system.endsWith('/SDOHCC-CodeSystemTemporaryCodes')).count() <= 1
    elements:
      code: {types: CodeableConcept, profile: procedure-code}
  SDOHCC-Goal:
    type: Goal
    elements:
      subject: {targets: us-core-patient}
      addresses: {targets: [Condition, Observation, RiskAssessment]}
  SDOHCC-Consent:
    type: Consent
    elements:
      category: {slice-by: "pattern:$this"}
      category:disclosure: {min: 1, max: 1, concept: ["http://terminology.hl7.org/CodeSystem/v3-ActCode", IDSCL]}
      patient: {min: 1, targets: us-core-patient}
      dateTime: {min: 1}
      organization: {min: 1, max: 1, targets: us-core-organization}
      source[x]: {min: 1}
  SDOHCC-Location:
    type: Location
    base: us-core-location
    elements:
      address: {min: 1}
