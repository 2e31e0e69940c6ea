# The gateway's restatement of US Core 7.0.0, as far as referrals use it. The published guide is the authority.
# Whatever is not here is as in 5.0.1.
canonical: http://hl7.org/fhir/us/core
include: us-core-5.0.1
code-systems:
  us-core-category:
    [sdoh, functional-status, disability-status, cognitive-status, treatment-intervention-preference, care-experience-preference]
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
          us-core-6: (family | given).exists() != extension('http://hl7.org/fhir/StructureDefinition/data-absent-reason').exists()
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
      identifier:NPI: &npi
        min: 0
        identifier-system: http://hl7.org/fhir/sid/us-npi
        invariants:
          us-core-17: >-
            value.matches('^[0-9]{10}$') and
            value.toChars().select(toInteger() * (2 - $index mod 2)).select($this div 10 + $this mod 10).aggregate($this + $total, 24) mod 10 = 0
      name: {min: 1}
      name.family: {min: 1}
      address.line: {max: 4}
      address.state: {extensible: us-core-usps-state}
  us-core-organization:
    type: Organization
    elements:
      identifier: {slice-by: "pattern:$this"}
      identifier:NPI: *npi
      active: {min: 1}
      name: {min: 1}
      address.line: {max: 4}
      address.state: {extensible: us-core-usps-state}
  us-core-servicerequest:
    type: ServiceRequest
    elements:
      code: {min: 1}
