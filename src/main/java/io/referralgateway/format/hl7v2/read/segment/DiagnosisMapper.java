package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.datatype.ClinicalCodes;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.DemographicsMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.clinical.Qualifier;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.SecurityLabels;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;

/** DG1 as Conditions, which are also the reasons for the referral. */
public final class DiagnosisMapper {
  private DiagnosisMapper() {}

  public static void map(MappingContext context) {
    for (SegmentGroup group : context.message.groups("DG1")) {
      Segment dg1 = group.head();
      dg1.skip(1);
      CodeableConcept code = context.codes.conceptWithNeighbours(dg1, 3);
      if (dg1.get(21).equalsIgnoreCase("D")) {
        NoteMapper.leaveOutDeleted(context, group, 21);
      } else if (!code.isEmpty()) {
        Condition condition = condition(context, dg1, code);
        context
            .request
            .addReasonCode(reason(condition))
            .addReasonReference(context.resources.addNext("condition", condition));
      }
    }
  }

  private static Condition condition(MappingContext context, Segment dg1, CodeableConcept code) {
    Condition condition =
        ClinicalCodes.problem(code).setAsserter(DemographicsMapper.person(dg1.field(16)));
    context.times.dateTime(dg1, 5).ifPresent(condition::setOnset);
    context
        .codes
        .status(CodeTable.DIAGNOSIS_TYPE, dg1, 6, condition.getNote())
        .ifPresent(status -> ClinicalCodes.setStatus(condition, status));
    context.times.dateTime(dg1, 19).ifPresent(condition::setRecordedDateElement);
    if (!dg1.get(20).isEmpty()) {
      condition.addIdentifier(context.identifiers.entity(dg1.field(20), true));
    }
    SecurityLabels.add(condition, LabelMapper.ifProtected(dg1, 18));
    return condition;
  }

  /**
   * A reason has no status in FHIR, so its text states the status. A diagnosis that may not hold
   * goes without its code.
   */
  private static CodeableConcept reason(Condition condition) {
    Statement diagnosis = StatementReader.alone(condition);
    if (diagnosis.standing().isEmpty()) {
      return condition.getCode().copy();
    }
    return (diagnosis.isPlainBut(Qualifier.Effect.PROVISIONAL)
            ? condition.getCode().copy()
            : new CodeableConcept())
        .setText(diagnosis.name());
  }
}
