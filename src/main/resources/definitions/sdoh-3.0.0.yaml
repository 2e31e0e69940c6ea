# The gateway's restatement of SDOH Clinical Care 3.0.0. The published guide is the authority.
canonical: http://hl7.org/fhir/us/sdoh-clinicalcare
include: sdoh
code-systems:
  SDOHCC-CodeSystemTemporaryCodes:
    [additional-assessment-required, additional-content, administrative, application-questionnaire, capacity, chosen-contact,
     contact-entity, contacting-subject-prohibited, derived-specify, digital-access, digital-literacy, educational-attainment,
     elder-abuse, employment-status, enrolled, feedback-questionnaire, financial-insecurity, food-insecurity, general-information,
     general-information-response, health-insurance-coverage-status, homelessness, housing-instability, inadequate-housing,
     incarceration-status, intimate-partner-violence, language-access, make-contact, material-hardship, medical-cost-burden,
     no-capacity, not-enrolled, not-enrolled-on-waitlist, observed, other-specify, payer-coverage, personal-characteristic,
     personal-characteristics-questionnaire, personal-health-literacy, program-enrollment, protective-factor,
     questionnaire-category, questionnaire-pdf, questionnaire-pdf-completed, questionnaire-url, reported-by-related-person,
     resulting-activity, review-material, risk-questionnaire, sdoh-category-unspecified, sdoh-condition-category, self-reported,
     social-connection, stress, transportation-insecurity, utility-insecurity, veteran-status, waitlist]
profiles:
  procedure-code:
    type: CodeableConcept
    systems:
      - http://snomed.info/sct
      - http://www.ama-assn.org/go/cpt
      - http://www.cms.gov/Medicare/Coding/ICD10
      - https://www.cms.gov/Medicare/Coding/HCPCSReleaseCodeSets
      - http://www.ada.org/cdt
      - http://loinc.org
  SDOHCC-Condition:
    type: Condition
    invariants:
      SDOH-Con-2: >-
        category.where(coding.count() = 1 or coding.code contains 'encounter-diagnosis')
        .coding.where(system = 'http://terminology.hl7.org/CodeSystem/condition-category' or
        (system = 'http://hl7.org/fhir/us/core/CodeSystem/condition-category' and code = 'health-concern')).code.exists()
      SDOH-Con-3: category.coding.where(system = 'http://hl7.org/fhir/us/core/CodeSystem/us-core-category' and code = 'sdoh').exists()
    elements:
      category: {min: 2}
      code: {min: 1, types: CodeableConcept, profile: condition-code}
      bodySite: {max: 0}
      subject: {targets: us-core-patient}
      onset[x]: {types: [dateTime, Period]}
      abatement[x]: {types: [dateTime, Period]}
      recorder: {targets: [Practitioner, PractitionerRole]}
      stage: {max: 0}
  SDOHCC-practitionerrole:
    type: PractitionerRole
    base: us-core-practitionerrole
    elements:
      practitioner: {min: 1}
      organization: {min: 1}
