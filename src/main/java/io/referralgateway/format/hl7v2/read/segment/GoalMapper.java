package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.Codes;
import io.referralgateway.format.hl7v2.read.field.Reading;
import io.referralgateway.format.mapping.Table;
import io.referralgateway.text.Texts;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.Goal;

/** GOL as Goals. */
public final class GoalMapper {
  private GoalMapper() {}

  public static void map(Reading reading) {
    for (SegmentGroup group : CareSegments.stated(reading, "GOL")) {
      Segment gol = group.head();
      Goal goal =
          new Goal()
              .setDescription(reading.codes.concept(gol, 3))
              .setSubject(reading.patient())
              .addIdentifier(CareSegments.id(reading, gol))
              .setNote(CareSegments.notes(reading, group, 22));
      // FHIR demands a status, and a list has the goals that are pursued unless it says otherwise.
      goal.setLifecycleStatus(
          Goal.GoalLifecycleStatus.fromCode(
              reading.codes.status(Table.GOAL_STATUS, gol, 18, goal.getNote()).orElse("active")));
      reading.times.date(gol, 7).map(DateType::new).ifPresent(goal::setStart);
      reading.times.date(gol, 8).map(DateType::new).ifPresent(due -> goal.addTarget().setDue(due));
      reading.times.date(gol, 19).map(DateType::new).ifPresent(goal::setStatusDateElement);
      NoteMapper.addTo(
          goal.getNote(),
          Texts.labelled(
              "Evaluation: ", Texts.join("; ", Codes.words(gol.field(16)), gol.text(17))));
      reading.support("goal", goal);
    }
  }
}
