package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.datatype.ClinicalCodes;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.text.Texts;
import java.util.Optional;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.DateTimeType;

/** PRB as Conditions. They support the request, since a list does not say which is its reason. */
public final class ProblemMapper {
  private ProblemMapper() {}

  public static void map(MappingContext context) {
    for (SegmentGroup group : ProblemAndGoalFields.stated(context, "PRB")) {
      Segment prb = group.head();
      Condition problem =
          ClinicalCodes.problem(context.codes.concept(prb, 3))
              .addIdentifier(ProblemAndGoalFields.id(context, prb))
              .setSeverity(context.codes.concept(prb, 26))
              .setNote(ProblemAndGoalFields.notes(context, group, 28));
      Optional<DateTimeType> end = context.times.dateTime(prb, 9);
      end.ifPresent(unused -> ClinicalCodes.setStatus(problem, "resolved"));
      // Its certainty, its life cycle, and last whether it is confirmed.
      for (int field : new int[] {19, 14, 13}) {
        context
            .codes
            .status(CodeTable.PROBLEM_STATUS, prb, field, problem.getNote())
            .ifPresent(status -> ClinicalCodes.setStatus(problem, status));
      }
      end.ifPresent(at -> ClinicalCodes.setEnd(problem, at));
      context.times.dateTime(prb, 7).ifPresent(problem::setRecordedDateElement);
      context.times.dateTime(prb, 16).ifPresent(problem::setOnset);
      NoteMapper.addPart(problem.getNote(), Texts.labelled("Onset: ", prb.text(17)));
      NoteMapper.addPart(
          problem.getNote(), Texts.labelled("Classification: ", CodeMapper.words(prb.field(10))));
      NoteMapper.addPart(
          problem.getNote(), Texts.labelled("Persistence: ", CodeMapper.words(prb.field(12))));
      NoteMapper.addPart(problem.getNote(), Texts.labelled("Probability: ", prb.get(20)));
      SecurityLabels.add(problem, LabelMapper.labels(context, prb, 25));
      context.addSupportingInfo("problem", problem);
    }
  }
}
