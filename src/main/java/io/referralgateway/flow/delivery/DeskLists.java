package io.referralgateway.flow.delivery;

import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.TimeLimits;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.State;
import io.referralgateway.store.Page;
import io.referralgateway.store.referral.DeskSearch;
import io.referralgateway.store.referral.ReferralIndex;
import io.referralgateway.store.referral.ReferralSearch;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;

/**
 * A desk's lists. Each line has the name and the service as the {@link DisclosureGate} gives them.
 */
@Component
public final class DeskLists {
  private final DisclosureGate gate;
  private final DeskSearch search;
  private final PartnerDirectory directory;

  DeskLists(DisclosureGate gate, DeskSearch search, PartnerDirectory directory) {
    this.gate = gate;
    this.search = search;
    this.directory = directory;
  }

  /** An empty owner stands for anybody. */
  public Page<DeskSearch.Line> find(
      Desk desk, ReferralSearch.Criteria criteria, String owner, String position, int size) {
    // The index also has the numbers that are withheld, and the names in a change that is held. A
    // hit on one would confirm it.
    boolean searches = !desk.isSent() && !criteria.text().isEmpty();
    boolean minimum = directory.byId(desk.partner()).filter(Partner::receivesMinimum).isPresent();
    Page<DeskSearch.Line> page = search.find(desk, criteria, owner, position, size);
    return new Page<>(
        page.rows().stream()
            .filter(
                line ->
                    !(searches && (minimum || line.row().revised()))
                        || finds(desk, criteria.text(), line.row().id()))
            .map(line -> asGiven(desk, line))
            .toList(),
        page.next());
  }

  public List<DeskSearch.Line> needingAttention(Desk desk, int limit) {
    return search.needingAttention(desk, timeLimits(desk), limit).stream()
        .map(line -> asGiven(desk, line))
        .toList();
  }

  public int countNeedingAttention(Desk desk) {
    return search.countNeedingAttention(desk, timeLimits(desk));
  }

  /** An empty owner stands for anybody. */
  public Map<State, Integer> counts(Desk desk, String owner) {
    return search.counts(desk, owner);
  }

  /** A name that the recipient was once given still finds the referral. */
  private boolean finds(Desk desk, String text, String id) {
    return gate.shownAt(desk, id).stream()
        .flatMap(
            shown ->
                Stream.concat(
                    Stream.of(shown),
                    gate.requestStepsAt(desk, shown).stream()
                        .flatMap(step -> gate.earlierAt(desk, shown, step).stream())))
        .anyMatch(version -> ReferralIndex.finds(text, version));
  }

  private Map<String, TimeLimits> timeLimits(Desk desk) {
    Instant now = Instant.now();
    return directory.byId(desk.partner()).stream()
        .flatMap(own -> desk.isSent() ? directory.recipientsOf(own).stream() : Stream.of(own))
        .collect(Collectors.toMap(Partner::id, partner -> partner.timeLimits(now)));
  }

  private DeskSearch.Line asGiven(Desk desk, DeskSearch.Line line) {
    return desk.isSent() || !(line.row().revised() || line.row().part2())
        ? line
        : line.describing(gate.shownAt(desk, line.row().id()).orElseThrow());
  }
}
