package io.queuecast.agent.pages;

import java.util.List;
import java.util.Optional;
import org.commonmark.Extension;
import org.commonmark.ext.gfm.tables.TablesExtension;
import org.commonmark.ext.heading.anchor.HeadingAnchorExtension;
import org.commonmark.parser.Parser;
import org.commonmark.renderer.html.HtmlRenderer;

/**
 * The docs as web pages, so that an alert or the status page can link to them where there is no
 * internet.
 */
public final class Manual {
  private static final List<Extension> EXTENSIONS =
      List.of(TablesExtension.create(), HeadingAnchorExtension.create());

  private Manual() {}

  /** The page of a file such as {@code runbook.md}, if there is one. */
  public static Optional<String> page(String file) {
    if (!file.matches("[a-z-]+\\.md") || Page.class.getResource("docs/" + file) == null) {
      return Optional.empty();
    }
    String html =
        HtmlRenderer.builder()
            .extensions(EXTENSIONS)
            .escapeHtml(true)
            .build()
            .render(
                Parser.builder()
                    .extensions(EXTENSIONS)
                    .build()
                    .parse(Page.resource("docs/" + file)));
    return Optional.of(Page.document("<main class=\"manual\">" + html + "</main>\n"));
  }
}
