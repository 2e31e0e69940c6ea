package io.referralgateway.web.console;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import io.referralgateway.operations.AdministratorActions;
import io.referralgateway.operations.Alerts;
import io.referralgateway.operations.PartnerHealth;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.State;
import io.referralgateway.security.Actor;
import io.referralgateway.store.Page;
import io.referralgateway.store.operations.HeldStore;
import io.referralgateway.store.operations.Statistics;
import io.referralgateway.text.NumberWords;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.SearchForm;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.commons.lang3.StringUtils;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** How the partners stand, and how the referrals of the last days have gone. */
@Controller
@ConditionalOnWebApplication
final class OverviewPage {
  /** One bar of the chart. The longest has the width 100. */
  public record Bar(State state, int count, int width) {}

  private static final int DAYS = 30;
  private static final int ALERTS_SHOWN = 8;

  private final PartnerHealth health;
  private final Alerts alerts;
  private final Statistics statistics;
  private final HeldStore held;
  private final AdministratorActions actions;
  private final PartnerDirectory directory;

  OverviewPage(
      PartnerHealth health,
      Alerts alerts,
      Statistics statistics,
      HeldStore held,
      AdministratorActions actions,
      PartnerDirectory directory) {
    this.directory = directory;
    this.health = health;
    this.alerts = alerts;
    this.statistics = statistics;
    this.held = held;
    this.actions = actions;
  }

  @GetMapping("/console")
  String overview(@RequestParam Map<String, String> given, Model model) {
    SearchForm search = new SearchForm(given);
    Instant since = Instant.now().minus(Duration.ofDays(DAYS));
    Map<State, Integer> states = statistics.states(since);
    int total = states.values().stream().mapToInt(Integer::intValue).sum();
    int most = states.values().stream().max(Integer::compare).orElse(1);
    long closed =
        states.entrySet().stream()
            .filter(entry -> LifeCycle.isFinal(entry.getKey()))
            .mapToLong(Map.Entry::getValue)
            .sum();
    List<PartnerHealth.Status> partners = health.all();
    List<PartnerHealth.Status> found = matching(partners, search.value("q"));
    int end = search.offset() + SearchForm.PAGE_SIZE;
    List<Alerts.Alert> current = alerts.current(partners);
    model
        .addAttribute("days", DAYS)
        .addAttribute("total", total)
        .addAttribute("closed", total == 0 ? "–" : Math.round(100.0 * closed / total) + "%")
        .addAttribute(
            "median", statistics.medianToAccept(since).map(NumberWords::duration).orElse("–"))
        .addAttribute("held", held.waitingForAPerson())
        .addAttribute(
            "bars",
            states.entrySet().stream()
                .map(
                    entry ->
                        new Bar(
                            entry.getKey(),
                            entry.getValue(),
                            (int) Math.max(1, 100L * entry.getValue() / most)))
                .toList())
        .addAttribute("search", search)
        .addAttribute("found", found.size())
        .addAttribute(
            "page",
            new Page<>(
                found.stream().skip(search.offset()).limit(SearchForm.PAGE_SIZE).toList(),
                end < found.size() ? String.valueOf(end) : ""))
        .addAttribute("alerts", current.stream().limit(ALERTS_SHOWN).toList())
        .addAttribute("moreAlerts", current.stream().skip(ALERTS_SHOWN).toList());
    return "console/overview";
  }

  /** Those whose names have each word, the troubled ones first. */
  private static List<PartnerHealth.Status> matching(List<PartnerHealth.Status> all, String text) {
    List<String> words = Splitter.on(' ').omitEmptyStrings().splitToList(folded(text));
    return all.stream()
        .filter(
            each ->
                words.isEmpty()
                    || words.stream()
                        .allMatch(folded(each.partner().names().collect(joining(" ")))::contains))
        .sorted(
            Comparator.comparing(PartnerHealth.Status::urgency)
                .thenComparing(each -> each.partner().name(), String.CASE_INSENSITIVE_ORDER))
        .toList();
  }

  private static String folded(String text) {
    return StringUtils.stripAccents(text).toLowerCase(Locale.ROOT);
  }

  @PostMapping("/console/partners/{id}/{action:pause|resume}")
  String pause(
      Authentication signedIn,
      @PathVariable String id,
      @PathVariable String action,
      RedirectAttributes next) {
    boolean pause = action.equals("pause");
    Partner partner = directory.byId(id).orElseThrow(() -> RequestException.notFound("partner"));
    actions.pause(Actor.of(signedIn).name(), partner, pause);
    next.addFlashAttribute(
        "done",
        pause
            ? "Nothing is sent to "
                + partner.name()
                + " until you resume it. Its own messages are still taken."
            : "Sending to " + partner.name() + " has resumed.");
    return "redirect:/console";
  }
}
