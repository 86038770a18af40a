package workload

import "fmt"

func csvRow(d dice) string {
	return fmt.Sprintf("%d,%s,%s,%s@%s.example,%s,%s",
		d.IntN(1e6), d.word(3, 10), d.word(3, 12), d.word(4, 12), d.word(4, 10), d.word(4, 14), d.address())
}

func timeStamp(d dice) string {
	zone := d.pick("Z", fmt.Sprintf("%s%02d:%02d", d.pick("+", "-"), d.IntN(24), d.IntN(60)))
	return fmt.Sprintf("%d-%02d-%02dT%s%s", d.between(1900, 2100), d.between(1, 12), d.between(1, 31), d.clock(), zone)
}

func ircMessage(d dice) string {
	host := d.list(2, 4, ".", func() string { return d.word(2, 9) })
	line := d.pick("", ":"+host+" ", fmt.Sprintf(":%s!%s@%s ", d.word(3, 12), d.word(3, 8), host)) +
		d.pick("PRIVMSG", "PRIVMSG", "NOTICE", "JOIN", "MODE", "353", "372") +
		d.list(1, 3, "", func() string { return " #" + d.word(2, 10) }) +
		" :" + d.list(1, 20, " ", func() string { return d.word(1, 9) })
	if d.IntN(50) == 0 {
		return line
	}
	return line + "\r"
}

func browser(d dice) string {
	return d.pick(
		fmt.Sprintf("Mozilla/5.0 (X11; Linux x86_64; rv:%d.0) Gecko/20100101 Firefox/%[1]d.0", d.between(90, 140)),
		fmt.Sprintf("Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/%d.0.%d.%d Safari/537.36",
			d.between(90, 140), d.IntN(7000), d.IntN(200)),
		fmt.Sprintf("Mozilla/5.0 (compatible; %sbot/2.1; +https://%s.example/bot.html)", d.word(3, 8), d.word(4, 10)),
		fmt.Sprintf("curl/8.%d.0", d.IntN(12)),
	)
}

func accessLine(d dice) string {
	path := func() string {
		text := "/" + d.list(1, 3, "/", func() string { return d.word(2, 10) }) + d.pick("", ".html", ".css", ".png")
		if d.IntN(6) == 0 {
			text += "?" + d.list(1, 4, "&", func() string { return d.word(1, 5) + "=" + d.of(hex, 1, 12) })
		}
		return text
	}
	size := fmt.Sprint(d.IntN(10 << d.IntN(14)))
	if d.IntN(25) == 0 {
		size = "-"
	}
	return fmt.Sprintf(`%s - - [%02d/Mar/2026:%s +0000] "%s %s HTTP/1.1" %s %s "%s" "%s"`,
		d.address(), d.between(1, 31), d.clock(), d.pick("GET", "GET", "GET", "POST"), path(),
		d.pick("200", "200", "200", "304", "404"), size, d.pick("-", "https://"+d.word(4, 12)+".example"+path()), browser(d))
}

func event(d dice) string {
	optional := d.pick("", fmt.Sprintf(`,"visitor_referrer":"%s"`, d.of(hex, 16, 16))) +
		d.pick("", fmt.Sprintf(`,"reading_time":%d`, d.IntN(20000)))
	return fmt.Sprintf(`{"ts":%d,"visitor_uuid":"%s","visitor_source":"%s","visitor_useragent":"%s","visitor_country":"%s"%s,`+
		`"event_type":"%s","document":"%s-%s","page":%d}`,
		d.between(17e8, 18e8), d.of(hex, 16, 16), d.pick("internal", "external"), browser(d), d.pick("DK", "US", "BR", "JP"),
		optional, d.pick("read", "impression", "share"), d.of(digits, 12, 12), d.of(hex, 32, 32), d.IntN(40))
}

func logMessage(d dice) string {
	return d.pick(
		fmt.Sprintf("sshd[%d]: connection closed by %s port %d before login", d.IntN(32768), d.address(), d.between(1024, 65535)),
		fmt.Sprintf("kernel: device %s%d changed state after %d ms, queue depth %d", d.word(2, 4), d.IntN(8), d.IntN(900), d.IntN(64)),
		fmt.Sprintf("scheduler.TaskRunner: task attempt_%s_%04d finished with progress 0.%d", d.of(digits, 13, 13), d.IntN(500), d.IntN(1e6)),
		fmt.Sprintf("cron[%d]: session opened for user %s (uid=%d)", d.IntN(32768), d.word(3, 8), d.IntN(2000)),
		fmt.Sprintf("storage: wrote block %s to /var/data/%s/%s in %d ms", d.of(hex, 12, 12), d.word(3, 9), d.word(3, 9), d.IntN(300)),
	)
}

func logTime(d dice) string { return fmt.Sprintf("2026-03-%02d %s", d.between(1, 31), d.clock()) }

func colouredLine(d dice) string {
	return fmt.Sprintf("\x1b[2m%s\x1b[0m \x1b[1;%dm%s\x1b[0m %s", logTime(d), d.between(31, 37), d.pick("INFO", "WARN", "ERROR"), logMessage(d))
}

func lineWithSecrets(d dice) string {
	line := logTime(d) + " INFO " + logMessage(d)
	if d.IntN(20) == 0 {
		line += fmt.Sprintf(" user=%s@%s.example auth=Bearer %s", d.word(3, 9), d.word(4, 9), d.word(20, 40))
	}
	return line
}

func fastaLine(d dice) string {
	if d.IntN(200) == 0 {
		return ">" + d.word(4, 8) + " chromosome " + d.of(digits, 1, 2)
	}
	return d.of("aaaccggttt", 60, 60)
}

func sourceLine(d dice) string {
	name := func() string { return d.word(1, 10) }
	value := func() string {
		return d.pick(name(), name()+"."+name(), d.of(digits, 1, 4), `"`+d.list(1, 4, " ", name)+`"`, "nil", "true", "len("+name()+")")
	}
	call := func() string { return name() + "(" + d.list(1, 3, ", ", value) + ")" }
	kind := d.pick("int", "string", "error", "[]byte", "uint64", "*"+name())
	return d.of("\t", 0, 3) + d.pick(
		"// "+d.list(3, 12, " ", name), "}", name()+" := "+call(), call(), "return "+value(),
		"if "+name()+" != "+value()+" {", "for _, "+name()+" := range "+name()+" {", "case "+value()+":",
		"var "+name()+" "+kind, "func "+name()+"("+name()+" "+kind+") "+kind+" {",
	)
}
