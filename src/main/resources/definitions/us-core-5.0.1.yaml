# The gateway's restatement of US Core 5.0.1, as far as referrals use it. The published guide is the authority.
canonical: http://hl7.org/fhir/us/core
include: us-core
value-sets:
  us-core-problem-or-health-concern:
    http://terminology.hl7.org/CodeSystem/condition-category: [problem-list-item]
    http://hl7.org/fhir/us/core/CodeSystem/condition-category: [health-concern]
profiles:
  us-core-patient:
    type: Patient
    invariants:
      us-core-6: (name.family | name.given).exists() != extension('http://hl7.org/fhir/StructureDefinition/data-absent-reason').exists()
    elements:
      identifier: {min: 1}
      identifier.system: {min: 1}
      identifier.value: {min: 1}
      name: {min: 1}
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
      address.line: {max: 4}
      address.state: {extensible: us-core-usps-state}
  us-core-practitionerrole:
    type: PractitionerRole
    invariants:
      pd-1: telecom.exists() or endpoint.exists()
      us-core-13: (practitioner | organization | healthcareService | location).exists()
    elements:
      practitioner: {targets: us-core-practitioner}
      organization: {targets: us-core-organization}
      telecom.system: {min: 1}
      telecom.value: {min: 1}
  us-core-relatedperson:
    type: RelatedPerson
    invariants:
      us-core-14: name.exists() or relationship.exists()
    elements:
      active: {min: 1}
      patient: {targets: us-core-patient}
  us-core-condition-problems-health-concerns:
    type: Condition
    elements:
      category: {min: 1, slice-by: "pattern:$this"}
      category:us-core: {min: 1, required: us-core-problem-or-health-concern}
      code: {min: 1}
      subject: {targets: us-core-patient}
  us-core-servicerequest:
    type: ServiceRequest
    elements:
      category: {min: 1}
      code: {min: 1}
      subject: {targets: us-core-patient}
      requester: {targets: [us-core-practitioner, us-core-organization, us-core-patient, PractitionerRole, us-core-relatedperson, Device]}
