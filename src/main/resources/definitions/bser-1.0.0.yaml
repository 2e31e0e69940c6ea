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
  BSeR-TobaccoUseCessationFeedbackObservation:
    type: Observation
    elements:
      meta: {min: 1}
      meta.profile: {min: 1, max: 1, fixed-profile: BSeR-TobaccoUseCessationFeedbackObservation}
      status: {code: final}
      subject: {min: 1, targets: us-core-patient}
      value[x]: {min: 1, types: [boolean, dateTime, Quantity]}
  BSeR-Diagnosis:
    type: Condition
    base: us-core-condition
    elements:
      category: {max: 1, fixed-concept: ["http://terminology.hl7.org/CodeSystem/condition-category", problem-list-item, Problem List Item]}
      code.coding: {min: 1, max: 1}
      code.coding.code: {min: 1}
      onset[x]: {types: [dateTime, Age, string]}
  # A use case's bundle is open to any entry, so only those of which it may have one at most are restated.
  BSeR-ArthritisReferralSupportingInformation:
    type: Bundle
    elements:
      type: {fixed-code: collection}
      entry: {min: 1, slice-by: "profile:resource"}
      entry:pressure: {min: 0, max: 1}
      entry:pressure.resource: &pressure {types: Observation, profile: "http://hl7.org/fhir/StructureDefinition/bp"}
      entry:height: {min: 0, max: 1}
      entry:height.resource: &height {types: Observation, profile: "http://hl7.org/fhir/StructureDefinition/bodyheight"}
      entry:weight: {min: 0, max: 1}
      entry:weight.resource: &weight {types: Observation, profile: "http://hl7.org/fhir/StructureDefinition/bodyweight"}
      entry:bmi: {min: 0, max: 1}
      entry:bmi.resource: &bmi {types: Observation, profile: "http://hl7.org/fhir/StructureDefinition/bmi"}
      entry:medication: {min: 0, max: 1}
      entry:medication.resource: &medication {types: MedicationStatement, profile: MedicationStatement}
      entry:allergy: {min: 0, max: 1}
      entry:allergy.resource: &allergy {types: AllergyIntolerance, profile: us-core-allergyintolerance}
  BSeR-DiabetesPreventionReferralSupportingInformation:
    type: Bundle
    elements:
      type: {fixed-code: collection}
      entry: {min: 1, slice-by: "profile:resource"}
      entry:pressure: {min: 0, max: 1}
      entry:pressure.resource: *pressure
      entry:height: {min: 0, max: 1}
      entry:height.resource: *height
      entry:weight: {min: 0, max: 1}
      entry:weight.resource: *weight
      entry:bmi: {min: 0, max: 1}
      entry:bmi.resource: *bmi
      entry:hba1c: {min: 0, max: 1}
      entry:hba1c.resource: &hba1c {types: Observation, profile: BSeR-HA1C-Observation}
  BSeR-EarlyChildhoodNutritionReferralSupportingInformation:
    type: Bundle
    elements:
      type: {fixed-code: collection}
      entry: {min: 1, slice-by: "profile:resource"}
      entry:pressure: {min: 0, max: 1}
      entry:pressure.resource: *pressure
      entry:height: {min: 0, max: 1}
      entry:height.resource: *height
      entry:weight: {min: 0, max: 1}
      entry:weight.resource: *weight
      entry:child: {min: 0, max: 1}
      entry:child.resource: &child {types: Patient, profile: us-core-patient}
  BSeR-HypertensionReferralSupportingInformation:
    type: Bundle
    elements:
      type: {fixed-code: collection}
      entry: {min: 1, slice-by: "profile:resource"}
      entry:pressure: {min: 0, max: 1}
      entry:pressure.resource: *pressure
      entry:height: {min: 0, max: 1}
      entry:height.resource: *height
      entry:weight: {min: 0, max: 1}
      entry:weight.resource: *weight
      entry:bmi: {min: 0, max: 1}
      entry:bmi.resource: *bmi
  BSeR-ObesityReferralSupportingInformation:
    type: Bundle
    elements:
      type: {fixed-code: collection}
      entry: {min: 1, slice-by: "profile:resource"}
      entry:pressure: {min: 0, max: 1}
      entry:pressure.resource: *pressure
      entry:height: {min: 0, max: 1}
      entry:height.resource: *height
      entry:weight: {min: 0, max: 1}
      entry:weight.resource: *weight
      entry:bmi: {min: 0, max: 1}
      entry:bmi.resource: *bmi
  BSeR-TobaccoUseCessationReferralSupportingInformation:
    type: Bundle
    elements:
      type: {fixed-code: collection}
      entry: {min: 1, slice-by: "profile:resource"}
      entry:nicotine: {min: 0, max: 1}
      entry:nicotine.resource: &nicotine {types: Observation, profile: BSeR-NRT-AuthorizationStatus}
      entry:smoking: {min: 0, max: 1}
      entry:smoking.resource: &smoking {types: Observation, profile: us-core-smokingstatus}
  BSeR-ArthritisReferralFeedbackSupportingInformation:
    type: Bundle
    elements:
      type: {fixed-code: collection}
      entry: {min: 1, slice-by: "profile:resource"}
      entry:finding: {min: 1}
      entry:finding.resource: &finding {types: Observation, profile: BSeR-ArthritisFeedbackObservation}
  BSeR-DiabetesPreventionReferralFeedbackSupportingInformation:
    type: Bundle
    elements:
      type: {fixed-code: collection}
      entry: {min: 1, slice-by: "profile:resource"}
      entry:height: {min: 0, max: 1}
      entry:height.resource: *height
      entry:weight: {min: 0, max: 1}
      entry:weight.resource: *weight
      entry:bmi: {min: 0, max: 1}
      entry:bmi.resource: *bmi
  BSeR-ChildhoodNutritionReferralFeedbackSupportingInformation:
    type: Bundle
    elements:
      type: {fixed-code: collection}
      entry: {min: 1}
  BSeR-HypertensionReferralFeedbackSupportingInformation:
    type: Bundle
    elements:
      type: {fixed-code: collection}
      entry: {min: 1, slice-by: "profile:resource"}
      entry:pressure: {min: 0, max: 1}
      entry:pressure.resource: *pressure
      entry:height: {min: 0, max: 1}
      entry:height.resource: *height
      entry:weight: {min: 0, max: 1}
      entry:weight.resource: *weight
      entry:bmi: {min: 0, max: 1}
      entry:bmi.resource: *bmi
  BSeR-ObesityReferralFeedbackSupportingInformation:
    type: Bundle
    elements:
      type: {fixed-code: collection}
      entry: {min: 1, slice-by: "profile:resource"}
      entry:pressure: {min: 0, max: 1}
      entry:pressure.resource: *pressure
      entry:height: {min: 0, max: 1}
      entry:height.resource: *height
      entry:weight: {min: 0, max: 1}
      entry:weight.resource: *weight
      entry:bmi: {min: 0, max: 1}
      entry:bmi.resource: *bmi
  BSeR-TobaccoUseCessationReferralFeedbackSupportingInformation:
    type: Bundle
    elements:
      type: {fixed-code: collection}
      entry: {min: 1}
