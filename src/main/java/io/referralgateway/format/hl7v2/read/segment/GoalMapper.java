package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.text.Texts;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.Goal;

/** GOL as Goals. */
public final class GoalMapper {
  private GoalMapper() {}

  public static void map(MappingContext context) {
    for (SegmentGroup group : ProblemAndGoalFields.stated(context, "GOL")) {
      Segment gol = group.head();
      Goal goal =
          new Goal()
              .setDescription(context.codes.concept(gol, 3))
              .setSubject(context.patient())
              .addIdentifier(ProblemAndGoalFields.id(context, gol))
              .setNote(ProblemAndGoalFields.notes(context, group, 22));
      // FHIR demands a status, and a list has the goals that are pursued unless it says otherwise.
      goal.setLifecycleStatus(
          Goal.GoalLifecycleStatus.fromCode(
              context
                  .codes
                  .status(CodeTable.GOAL_STATUS, gol, 18, goal.getNote())
                  .orElse("active")));
      context.times.date(gol, 7).map(DateType::new).ifPresent(goal::setStart);
      context.times.date(gol, 8).map(DateType::new).ifPresent(due -> goal.addTarget().setDue(due));
      context.times.date(gol, 19).map(DateType::new).ifPresent(goal::setStatusDateElement);
      NoteMapper.addTo(
          goal.getNote(),
          Texts.labelled(
              "Evaluation: ", Texts.join("; ", CodeMapper.words(gol.field(16)), gol.text(17))));
      context.addSupportingInfo("goal", goal);
    }
  }
}
