# The gateway's restatement of BSeR 2.0.0-ballot. The published guide is the authority.
canonical: http://hl7.org/fhir/us/bser
include: bser
code-systems:
  TaskBusinessStatusCS: ["2.0", "3.0", "4.0", 5.1.1, 5.1.2, 5.1.3, 5.1.4, "5.2", "6.0", "7.0"]
  bser: [BDTC, BTTC, LMI, RSRFS, RSRFSI, RSRSI, OSI, ORSI, ARSI, HRSI, ECNRSIB, ECNRSIM, DPRSI, TUCRSI,
         ORFSI, ARFSI, HRFSI, ECNRFSI, DPRFSI, TUCRFSI]
profiles:
  referral-task:
    type: Task
    elements:
      identifier: {slice-by: "value:type"}
      identifier:placer: {min: 0, max: 1}
      identifier:placer.type: {min: 1, concept: [&types "http://terminology.hl7.org/CodeSystem/v2-0203", PLAC]}
      identifier:placer.value: {min: 1}
      identifier:placer.assigner: {targets: us-core-organization}
      identifier:filler: {min: 0, max: 1}
      identifier:filler.type: {min: 1, concept: [*types, FILL]}
      identifier:filler.value: {min: 1}
      identifier:filler.assigner: {min: 1, targets: us-core-organization}
      statusReason.text: {min: 1}
      intent: {fixed-code: order}
      code: {min: 1, concept: ["http://hl7.org/fhir/CodeSystem/task-code", fulfill]}
      focus: {min: 1, targets: referral-servicerequest}
      for: {min: 1, targets: [us-core-patient, us-core-relatedperson, Group]}
      authoredOn: {min: 1}
      requester: {min: 1, targets: [us-core-practitionerrole, us-core-practitioner, us-core-organization]}
      owner: {min: 1}
  BSeR-ReferralTask:
    type: Task
    base: referral-task
    elements:
      focus: {targets: BSeR-ReferralServiceRequest}
      for: {targets: us-core-patient}
      owner: {targets: us-core-practitionerrole}
      output.value[x]: {targets: BSeR-ReferralFeedbackDocumentBundle}
  referral-servicerequest:
    type: ServiceRequest
    base: us-core-servicerequest
    elements:
      identifier: {min: 1, slice-by: "value:type"}
      identifier:placer: {min: 1, max: 1}
      identifier:placer.type: {min: 1, concept: [*types, PLAC]}
      identifier:placer.value: {min: 1}
      identifier:placer.assigner: {targets: us-core-organization}
      identifier:filler: {min: 0, max: 1}
      identifier:filler.type: {min: 1, concept: [*types, FILL]}
      identifier:filler.value: {min: 1}
      identifier:filler.assigner: {targets: us-core-organization}
      basedOn: {targets: referral-servicerequest}
      intent: {code: order}
      occurrence[x]: {min: 1}
      requester: {min: 1}
      performer: {max: 1}
      reasonReference: {targets: [us-core-condition-problems-health-concerns, Observation]}
  BSeR-ReferralServiceRequest:
    type: ServiceRequest
    base: referral-servicerequest
    elements:
      requester: {targets: us-core-practitionerrole}
      performer: {targets: [us-core-practitionerrole, us-core-organization]}
  BSeR-Coverage:
    type: Coverage
    elements:
      identifier: {slice-by: "pattern:type"}
      identifier:member: {min: 0, max: 1}
      identifier:member.type: {min: 1, concept: [*types, MB]}
      subscriber: {targets: [us-core-patient, us-core-relatedperson]}
      beneficiary: {targets: us-core-patient}
      relationship: {min: 1}
      payor: {max: 1, targets: [us-core-organization, us-core-patient, us-core-relatedperson]}
      class: {slice-by: "pattern:type"}
      class:group: {min: 0, max: 1}
      class:group.type: {concept: [&classes "http://terminology.hl7.org/CodeSystem/coverage-class", group]}
      class:plan: {min: 0, max: 1}
      class:plan.type: {concept: [*classes, plan]}
  BSeR-ReferralMessageHeader:
    type: MessageHeader
    elements:
      event[x]: {types: Coding, coding: ["http://terminology.hl7.org/CodeSystem/v2-0003", I12]}
      destination: {min: 1, max: 1}
      destination.receiver: {min: 1, targets: us-core-practitionerrole}
      sender: {min: 1, targets: us-core-practitionerrole}
      focus: {min: 1, max: 1, targets: BSeR-ReferralTask}
  BSeR-ReferralRequestComposition:
    type: Composition
    elements:
      subject: {min: 1, targets: us-core-patient}
      author: {max: 1, targets: us-core-practitionerrole}
      section: {min: 1, slice-by: "value:code"}
      section.code: {min: 1}
      section:arthritis: {min: 0, max: 1}
      section:arthritis.code: {concept: [&sections "http://hl7.org/fhir/us/bser/CodeSystem/bser", ARSI, Arthritis Referral Supporting Information]}
      section:diabetes: {min: 0, max: 1}
      section:diabetes.code: {concept: [*sections, DPRSI, Diabetes Prevention Referral Supporting Information]}
      section:nutrition: {min: 0, max: 1}
      section:nutrition.code: {concept: [*sections, ECNRSIB, Early Childhood Nutrition Referral Supporting Information Baby]}
      section:hypertension: {min: 0, max: 1}
      section:hypertension.code: {concept: [*sections, HRSI, Hypertension Referral Supporting Information]}
      section:obesity: {min: 0, max: 1}
      section:obesity.code: {concept: [*sections, ORSI, Obesity Referral Supporting Information]}
      section:tobacco: {min: 0, max: 1}
      section:tobacco.code: {concept: [*sections, TUCRSI, Tobacco Use Cessation Referral Supporting Information]}
      section:other: {min: 0, max: 1}
      section:other.code: {concept: [*sections, OSI, Other Supporting Information]}
      section:other.entry: {min: 1}
  BSeR-ReferralFeedbackComposition:
    type: Composition
    elements:
      subject: {min: 1, targets: us-core-patient}
      author: {max: 1, targets: us-core-practitionerrole}
      section: {min: 1, slice-by: "value:code"}
      section.code: {min: 1}
      section:summary: {min: 1, max: 1}
      section:summary.code: {concept: [*sections, RSRFS]}
      section:summary.focus: {min: 1, targets: BSeR-ReferralServiceRequest}
      section:summary.entry: {targets: BSeR-ReferralActivityStatus}
      section:arthritis: {min: 0, max: 1}
      section:arthritis.code: {concept: [*sections, ARFSI, Arthritis Referral Feedback Supporting Information]}
      section:diabetes: {min: 0, max: 1}
      section:diabetes.code: {concept: [*sections, DPRFSI, Diabetes Prevention Referral Feedback Supporting Information]}
      section:nutrition: {min: 0, max: 1}
      section:nutrition.code: {concept: [*sections, ECNRFSI, Early Childhood Nutrition Referral Feedback Supporting Information]}
      section:hypertension: {min: 0, max: 1}
      section:hypertension.code: {concept: [*sections, HRFSI, Hypertension Referral Feedback Supporting Information]}
      section:obesity: {min: 0, max: 1}
      section:obesity.code: {concept: [*sections, ORFSI, Obesity Referral Feedback Supporting Information]}
      section:tobacco: {min: 0, max: 1}
      section:tobacco.code: {concept: [*sections, TUCRFSI, Tobacco Use Cessation Referral Feedback Supporting Information]}
  bser-referral-observation:
    type: Observation
    elements:
      status: {code: final}
      category: {min: 1, slice-by: "pattern:$this"}
      category:own: {min: 1, max: 1, concept: ["http://terminology.hl7.org/CodeSystem/observation-category", therapy]}
      subject: {min: 1, targets: us-core-patient}
