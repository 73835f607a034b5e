pub fn t(name: &str, default: f64) -> f64 {
    static V: std::sync::OnceLock<std::collections::HashMap<String, f64>> = std::sync::OnceLock::new();
    *V.get_or_init(|| {
        std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("T_")?.to_string(), v.parse().ok()?))).collect()
    })
    .get(name)
    .unwrap_or(&default)
}
