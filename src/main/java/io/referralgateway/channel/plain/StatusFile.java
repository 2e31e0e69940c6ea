package io.referralgateway.channel.plain;

import com.google.common.collect.Lists;
import com.google.common.collect.Sets;
import io.referralgateway.config.Setup;
import io.referralgateway.format.plain.StatusColumn;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.privacy.Disclosed;
import io.referralgateway.referral.privacy.Part2Notice;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.store.referral.ChangeList;
import io.referralgateway.text.CsvExport;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;
import tools.jackson.databind.JsonNode;

/** Writes a partner's status file, which has a row for each of its referrals. */
@Component
public final class StatusFile {
  private static final int RECORDED_AT_ONCE = 200;

  private final Setup setup;
  private final ChangeList referrals;
  private final PlainViews views;
  private final DisclosureStore disclosures;

  StatusFile(Setup setup, ChangeList referrals, PlainViews views, DisclosureStore disclosures) {
    this.setup = setup;
    this.referrals = referrals;
    this.views = views;
    this.disclosures = disclosures;
  }

  /** Those that it has sent come first. No row is written before its reading is recorded. */
  public void write(ChangeList.Filter filter, Instant closedSince, String actor, CsvExport csv)
      throws IOException {
    List<StatusColumn> columns =
        StatusColumn.of(
            setup.directory().byId(filter.partner()).orElseThrow(),
            setup.settings().statusColumns());
    csv.add(columns.stream().map(StatusColumn::heading));
    boolean part2 = false;
    for (Party party : Sets.immutableEnumSet(filter.parties())) {
      Desk desk = new Desk(filter.partner(), party);
      for (List<String> ids :
          Lists.partition(referrals.all(filter, party, closedSince), RECORDED_AT_ONCE)) {
        List<List<String>> rows = new ArrayList<>();
        Map<String, List<String>> kinds = new HashMap<>();
        for (String id : ids) {
          views
              .shownAt(desk, id)
              .ifPresent(
                  shown -> {
                    JsonNode json = views.json(desk, shown);
                    rows.add(columns.stream().map(column -> column.cell(json)).toList());
                    kinds.put(
                        id,
                        Disclosed.inStatusFile(
                            columns.contains(StatusColumn.REFERRED_FOR),
                            Part2Notice.appliesTo(shown)));
                  });
        }
        disclosures.shownInPart(
            DisclosureStore.Reader.at(desk, actor), "got it in a status file", kinds);
        part2 |= kinds.values().stream().anyMatch(each -> each.contains(Disclosed.PART_2));
        for (List<String> row : rows) {
          csv.add(row.stream());
        }
      }
    }
    if (part2 && !columns.contains(StatusColumn.CAUTIONS)) {
      csv.add(Stream.of(setup.settings().part2Notice()));
    }
  }
}
