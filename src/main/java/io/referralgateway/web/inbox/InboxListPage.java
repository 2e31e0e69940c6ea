package io.referralgateway.web.inbox;

import com.google.common.collect.Maps;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DeskLists;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.State;
import io.referralgateway.store.Page;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.operations.CapacityStore;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.store.referral.DeskSearch;
import io.referralgateway.store.referral.ReferralSearch;
import io.referralgateway.store.referral.ScreeningStore;
import io.referralgateway.text.CsvExport;
import io.referralgateway.web.DisplayFormats;
import io.referralgateway.web.Downloads;
import io.referralgateway.web.SearchForm;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;

/** A desk's referrals, as a page and as a spreadsheet. */
@Controller
@ConditionalOnWebApplication
final class InboxListPage {
  /** A line, with why it needs attention. */
  public record Flagged(DeskSearch.Line line, List<Attention> flags) {
    /** Null for one that has been looked at, and has only to be answered in time. */
    @Nullable Attention first() {
      return flags.isEmpty() ? null : flags.get(0);
    }
  }

  private static final int EXPORT_BATCH = 500;
  private static final int MOST_FLAGGED = 100;
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("yyyy-MM-dd HH:mm", Locale.US);

  private final Setup setup;
  private final DeskLists lists;
  private final DeskNews news;
  private final CapacityStore capacity;
  private final DisclosureStore disclosures;
  private final ScreeningStore screenings;

  InboxListPage(
      Setup setup,
      DeskLists lists,
      DeskNews news,
      CapacityStore capacity,
      DisclosureStore disclosures,
      ScreeningStore screenings) {
    this.screenings = screenings;
    this.setup = setup;
    this.lists = lists;
    this.news = news;
    this.capacity = capacity;
    this.disclosures = disclosures;
  }

  @GetMapping({"/inbox", "/inbox/sent"})
  String list(
      Authentication signedIn,
      @RequestParam Map<String, String> given,
      HttpServletRequest request,
      Model model) {
    Staff staff = Staff.of(signedIn, setup);
    Desk desk = staff.deskAt(request);
    if (!desk.isSent()
        && given.isEmpty()
        && !staff.show().receives(desk.partner())
        && lists.counts(desk, "").isEmpty()) {
      return "redirect:/inbox/sent";
    }
    SearchForm search = new SearchForm(given);
    InboxTab tab = InboxTab.of(search);
    Page<DeskSearch.Line> page =
        read(
            staff,
            desk,
            search,
            search.value("after"),
            tab == InboxTab.ATTENTION ? MOST_FLAGGED : SearchForm.PAGE_SIZE,
            "saw it in a list");
    List<Flagged> rows = new ArrayList<>();
    page.rows().forEach(line -> rows.add(new Flagged(line, news.of(desk, line, staff.show()))));
    if (tab == InboxTab.ATTENTION) {
      rows.sort(
          Comparator.comparing(Flagged::first, Comparator.nullsLast(Comparator.naturalOrder()))
              .thenComparing(each -> each.line().row().createdAt()));
    }
    model
        .addAttribute("desk", desk)
        .addAttribute("base", Staff.pathOf(desk))
        .addAttribute("search", search)
        .addAttribute("tab", tab)
        .addAttribute("counts", counts(staff, desk))
        .addAttribute("rows", rows)
        .addAttribute(
            "screenings", screenings.waiting(TimeSpan.ALWAYS).getOrDefault(desk.partner(), 0))
        .addAttribute("part2", hasPart2(page) ? setup.settings().part2Notice() : null)
        .addAttribute("page", page)
        .addAttribute("noCapacity", capacity.of(desk.partner(), Instant.now()).orElse(null));
    return "inbox/list";
  }

  @GetMapping({"/inbox/export.csv", "/inbox/sent/export.csv"})
  void export(
      Authentication signedIn,
      @RequestParam Map<String, String> given,
      HttpServletRequest request,
      HttpServletResponse response)
      throws IOException {
    Staff staff = Staff.of(signedIn, setup);
    Desk desk = staff.deskAt(request);
    // With no tab and no search, it has those that are to be answered.
    SearchForm search =
        new SearchForm(
            given.containsKey("tray") || given.containsKey("q")
                ? given
                : Map.of("tray", InboxTab.NEW.key()));
    int size = InboxTab.of(search) == InboxTab.ATTENTION ? Integer.MAX_VALUE : EXPORT_BATCH;
    Page<DeskSearch.Line> page = read(staff, desk, search, "", size, "exported it");
    CsvExport csv = Downloads.csv(response, "referrals.csv");
    csv.add(
        Stream.of(
            "Referral number",
            "Patient",
            "Date of birth",
            "Service",
            desk.isSent() ? "Referred to" : "Referred by",
            "Status",
            desk.isSent() ? "Sent" : "Received",
            "Last change"));
    boolean part2 = false;
    while (true) {
      part2 |= hasPart2(page);
      for (DeskSearch.Line line : page.rows()) {
        csv.add(cells(desk, line.row(), staff.show()));
      }
      if (page.next().isEmpty()) {
        break;
      }
      page = read(staff, desk, search, page.next(), size, "exported it");
    }
    if (part2) {
      csv.add(Stream.of(setup.settings().part2Notice()));
    }
  }

  private static Stream<String> cells(Desk desk, ReferralSearch.Row row, DisplayFormats show) {
    return Stream.of(
        row.number(),
        row.patient(),
        row.birthDate(),
        row.service(),
        show.partner(desk.isSent() ? row.recipient() : row.referrer()),
        row.state().words(),
        TIME.format(row.createdAt().atZone(show.zone())),
        TIME.format(row.changedAt().atZone(show.zone())));
  }

  private Map<InboxTab, Integer> counts(Staff staff, Desk desk) {
    Map<State, Integer> all = lists.counts(desk, "");
    return Maps.toMap(
        List.of(InboxTab.values()),
        tab ->
            switch (tab) {
              case ATTENTION -> lists.countNeedingAttention(desk);
              case MINE -> tab.count(lists.counts(desk, staff.name()));
              case NEW, OPEN, CLOSED, ALL -> tab.count(all);
            });
  }

  private Page<DeskSearch.Line> read(
      Staff staff, Desk desk, SearchForm search, String position, int size, String action) {
    InboxTab tab = InboxTab.of(search);
    Page<DeskSearch.Line> page =
        tab == InboxTab.ATTENTION
            ? new Page<>(lists.needingAttention(desk, size), "")
            : lists.find(
                desk,
                new ReferralSearch.Criteria(
                    search.value("q"), "", tab.states(), TimeSpan.ALWAYS, null),
                tab == InboxTab.MINE ? staff.name() : "",
                position,
                size);
    disclosures.listed(
        staff.at(desk), action, page.rows().stream().map(line -> line.row().id()).toList());
    return page;
  }

  private static boolean hasPart2(Page<DeskSearch.Line> page) {
    return page.rows().stream().anyMatch(line -> line.row().part2());
  }
}
