package io.referralgateway.format.hl7v2.read.segment;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Observation;

/**
 * The results of one order that OBX-4 ties together, such as a wound's site and its depth. A sub-id
 * of 1.2 is within the group 1. A sub-id makes no group if all results have it, or only results
 * with the same code.
 */
final class ResultGroups {
  private static final int DEEPEST = 6;

  private final Set<String> groups = new HashSet<>();
  private final Map<String, List<Observation>> members = new LinkedHashMap<>();

  ResultGroups(List<Segment> results) {
    Map<String, List<Segment>> within = new HashMap<>();
    results.forEach(
        obx ->
            paths(subId(obx))
                .forEach(
                    path -> within.computeIfAbsent(path, unused -> new ArrayList<>()).add(obx)));
    within.forEach(
        (path, segments) -> {
          if (segments.size() < results.size()
              && segments.stream().map(obx -> obx.field(3)).distinct().count() > 1) {
            groups.add(path);
          }
        });
  }

  private static String subId(Segment obx) {
    return obx.field(4).values().collect(joining("."));
  }

  /** A sub-id and those that it is within, the nearest first. */
  private static List<String> paths(String subId) {
    List<String> parts =
        subId.isEmpty() ? List.of() : Splitter.on('.').limit(DEEPEST).splitToList(subId);
    return IntStream.range(0, parts.size())
        .mapToObj(cut -> String.join(".", parts.subList(0, parts.size() - cut)))
        .toList();
  }

  /** Empty for a result that is in no group. */
  String groupOf(Segment obx) {
    return paths(subId(obx)).stream().filter(groups::contains).findFirst().orElse("");
  }

  void add(Segment obx, Observation result) {
    if (!groupOf(obx).isEmpty()) {
      members.computeIfAbsent(groupOf(obx), unused -> new ArrayList<>()).add(result);
    }
  }

  /**
   * Makes each group an Observation that has the results as its members. Results that must stand
   * alone, {@code linked} being false, name their group in a note.
   */
  void finish(MappingContext context, String order, boolean linked) {
    members.forEach(
        (path, results) -> {
          String name = StringUtils.capitalize(Texts.join(", ", order, "group " + path));
          if (!linked) {
            results.forEach(result -> result.addNote().setText(Feedback.PART_OF + name));
            return;
          }
          boolean open =
              results.stream()
                  .anyMatch(
                      result -> result.getStatus() == Observation.ObservationStatus.PRELIMINARY);
          Observation group =
              new Observation()
                  .setStatus(
                      open
                          ? Observation.ObservationStatus.PRELIMINARY
                          : Observation.ObservationStatus.FINAL)
                  .setCode(new CodeableConcept().setText(name))
                  .setSubject(context.patient());
          results.forEach(result -> group.addHasMember(ResourceSet.referenceTo(result)));
          context.addSupportingInfo("group", group);
        });
  }
}
