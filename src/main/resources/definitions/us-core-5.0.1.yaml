# The gateway's restatement of US Core 5.0.1, as far as referrals use it. The published guide is the authority.
canonical: http://hl7.org/fhir/us/core
include: us-core
value-sets:
  body-length-units:
    http://unitsofmeasure.org: [cm, "[in_i]"]
  body-weight-units:
    http://unitsofmeasure.org: [kg, g, "[lb_av]"]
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
  us-core-blood-pressure:
    type: Observation
    base: http://hl7.org/fhir/StructureDefinition/vitalsigns
    elements:
      code: {concept: ["http://loinc.org", 85354-9]}
      subject: {targets: us-core-patient}
      component: {min: 2, slice-by: "pattern:code"}
      component:systolic: {min: 1, max: 1}
      component:systolic.code: {concept: ["http://loinc.org", 8480-6]}
      component:systolic.value[x]: {types: Quantity}
      component:systolic.value[x].value: {min: 1}
      component:systolic.value[x].unit: {min: 1}
      component:systolic.value[x].system: {min: 1, fixed-uri: "http://unitsofmeasure.org"}
      component:systolic.value[x].code: {min: 1, fixed-code: "mm[Hg]"}
      component:diastolic: {min: 1, max: 1}
      component:diastolic.code: {concept: ["http://loinc.org", 8462-4]}
      component:diastolic.value[x]: {types: Quantity}
      component:diastolic.value[x].value: {min: 1}
      component:diastolic.value[x].unit: {min: 1}
      component:diastolic.value[x].system: {min: 1, fixed-uri: "http://unitsofmeasure.org"}
      component:diastolic.value[x].code: {min: 1, fixed-code: "mm[Hg]"}
  us-core-body-height:
    type: Observation
    base: http://hl7.org/fhir/StructureDefinition/vitalsigns
    elements:
      code: {concept: ["http://loinc.org", 8302-2]}
      subject: {targets: us-core-patient}
      value[x]: {types: Quantity}
      value[x].value: {min: 1}
      value[x].unit: {min: 1}
      value[x].system: {min: 1, fixed-uri: "http://unitsofmeasure.org"}
      value[x].code: {min: 1, required: body-length-units}
  us-core-body-weight:
    type: Observation
    base: http://hl7.org/fhir/StructureDefinition/vitalsigns
    elements:
      code: {concept: ["http://loinc.org", 29463-7]}
      subject: {targets: us-core-patient}
      value[x]: {types: Quantity}
      value[x].value: {min: 1}
      value[x].unit: {min: 1}
      value[x].system: {min: 1, fixed-uri: "http://unitsofmeasure.org"}
      value[x].code: {min: 1, required: body-weight-units}
  us-core-bmi:
    type: Observation
    base: http://hl7.org/fhir/StructureDefinition/vitalsigns
    elements:
      code: {concept: ["http://loinc.org", 39156-5]}
      subject: {targets: us-core-patient}
      value[x]: {types: Quantity}
      value[x].value: {min: 1}
      value[x].unit: {min: 1}
      value[x].system: {min: 1, fixed-uri: "http://unitsofmeasure.org"}
      value[x].code: {min: 1, fixed-code: kg/m2}
  us-core-observation-lab:
    type: Observation
    invariants:
      us-core-2: (component | hasMember | dataAbsentReason | value).exists()
    elements:
      category: {min: 1, slice-by: "pattern:$this"}
      category:own: {min: 1, max: 1, concept: ["http://terminology.hl7.org/CodeSystem/observation-category", laboratory]}
      subject: {min: 1, targets: us-core-patient}
  us-core-observation-social-history:
    type: Observation
    elements:
      category: {min: 1, slice-by: "pattern:$this"}
      category:own: {min: 1, max: 1, concept: ["http://terminology.hl7.org/CodeSystem/observation-category", social-history]}
      subject: {min: 1, targets: us-core-patient}
  us-core-smokingstatus:
    type: Observation
    elements:
      status: {required: us-core-observation-smoking-status-status}
      category: {min: 1, slice-by: "pattern:$this"}
      category:own: {min: 1, max: 1, concept: ["http://terminology.hl7.org/CodeSystem/observation-category", social-history]}
      subject: {min: 1, targets: us-core-patient}
      effective[x]: {min: 1, types: dateTime}
      value[x]: {min: 1, types: CodeableConcept}
  us-core-medicationrequest:
    type: MedicationRequest
    elements:
      subject: {targets: us-core-patient}
      requester: {min: 1}
  us-core-procedure:
    type: Procedure
    invariants:
      us-core-7: performed.exists() or (status != 'completed' and status != 'in-progress')
    elements:
      code: {min: 1}
      subject: {targets: us-core-patient}
