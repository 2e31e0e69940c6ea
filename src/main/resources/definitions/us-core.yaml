# The gateway's restatement of what all versions of US Core share. The published guide is the authority.
canonical: http://hl7.org/fhir/us/core
code-systems:
  us-core-documentreference-category: [clinical-note]
  condition-category: [problem, health-concern]
value-sets:
  us-core-usps-state:
    https://www.usps.com/: []
  us-core-observation-smoking-status-status:
    http://hl7.org/fhir/observation-status: [final, entered-in-error]
profiles:
  us-core-race:
    type: Extension
    context: Patient
    elements:
      extension: {slice-by: "value:url"}
      extension:ombCategory: {min: 0, max: 5}
      extension:ombCategory.url: {fixed-uri: ombCategory}
      extension:ombCategory.value[x]: {min: 1, types: Coding}
      extension:detailed: {min: 0}
      extension:detailed.url: {fixed-uri: detailed}
      extension:detailed.value[x]: {min: 1, types: Coding}
      extension:text: {min: 1, max: 1}
      extension:text.url: {fixed-uri: text}
      extension:text.value[x]: {min: 1, types: string}
      url: {fixed-uri: "http://hl7.org/fhir/us/core/StructureDefinition/us-core-race"}
      value[x]: {max: 0}
  us-core-ethnicity:
    type: Extension
    context: Patient
    elements:
      extension: {slice-by: "value:url"}
      extension:ombCategory: {min: 0, max: 1}
      extension:ombCategory.url: {fixed-uri: ombCategory}
      extension:ombCategory.value[x]: {min: 1, types: Coding}
      extension:detailed: {min: 0}
      extension:detailed.url: {fixed-uri: detailed}
      extension:detailed.value[x]: {min: 1, types: Coding}
      extension:text: {min: 1, max: 1}
      extension:text.url: {fixed-uri: text}
      extension:text.value[x]: {min: 1, types: string}
      url: {fixed-uri: "http://hl7.org/fhir/us/core/StructureDefinition/us-core-ethnicity"}
      value[x]: {max: 0}
  us-core-organization:
    type: Organization
    elements:
      identifier: {slice-by: "pattern:$this"}
      identifier:NPI: {min: 0, max: 1, identifier-system: "http://hl7.org/fhir/sid/us-npi"}
      identifier:CLIA: {min: 0, max: 1, identifier-system: "urn:oid:2.16.840.1.113883.4.7"}
      active: {min: 1}
      name: {min: 1}
      address.line: {max: 4}
      address.state: {extensible: us-core-usps-state}
  us-core-location:
    type: Location
    elements:
      name: {min: 1}
      address.state: {extensible: us-core-usps-state}
      managingOrganization: {targets: us-core-organization}
  us-core-allergyintolerance:
    type: AllergyIntolerance
    elements:
      code: {min: 1}
      patient: {targets: us-core-patient}
  us-core-medication:
    type: Medication
    elements:
      code: {min: 1}
