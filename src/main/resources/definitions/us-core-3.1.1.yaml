# The gateway's restatement of US Core 3.1.1, as far as referrals use it. The published guide is the authority.
canonical: http://hl7.org/fhir/us/core
include: us-core
profiles:
  us-core-patient:
    type: Patient
    elements:
      identifier: {min: 1}
      identifier.system: {min: 1}
      identifier.value: {min: 1}
      name:
        min: 1
        invariants:
          us-core-8: (family | given).exists() != extension('http://hl7.org/fhir/StructureDefinition/data-absent-reason').exists()
      telecom.system: {min: 1}
      telecom.value: {min: 1}
      gender: {min: 1}
      address.state: {extensible: us-core-usps-state}
  us-core-practitioner:
    type: Practitioner
    elements:
      identifier: {min: 1, slice-by: "pattern:$this"}
      identifier.system: {min: 1}
      identifier.value: {min: 1}
      identifier:NPI: {min: 0, max: 1, identifier-system: "http://hl7.org/fhir/sid/us-npi"}
      name: {min: 1}
      name.family: {min: 1}
  us-core-practitionerrole:
    type: PractitionerRole
    invariants:
      pd-1: telecom.exists() or endpoint.exists()
    elements:
      practitioner: {min: 1, targets: us-core-practitioner}
      organization: {min: 1, targets: us-core-organization}
      telecom.system: {min: 1}
      telecom.value: {min: 1}
  us-core-condition:
    type: Condition
    elements:
      category: {min: 1}
      code: {min: 1}
      subject: {targets: us-core-patient}
  us-core-observation-lab:
    type: Observation
    invariants:
      us-core-2: (component | hasMember | dataAbsentReason | value).exists()
    elements:
      category: {min: 1, slice-by: "pattern:$this"}
      category:own: {min: 1, max: 1, concept: ["http://terminology.hl7.org/CodeSystem/observation-category", laboratory]}
      subject: {min: 1, targets: us-core-patient}
      effective[x]: {types: [dateTime, Period]}
  us-core-smokingstatus:
    type: Observation
    elements:
      status: {required: us-core-observation-smoking-status-status}
      subject: {min: 1, targets: us-core-patient}
      issued: {min: 1}
      value[x]: {min: 1, types: CodeableConcept}
  us-core-procedure:
    type: Procedure
    elements:
      code: {min: 1}
      subject: {targets: us-core-patient}
      performed[x]: {min: 1, types: [dateTime, Period]}
