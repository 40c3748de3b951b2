"""Phrases that several of the admin's pages use."""

from quality.language import Text

INSTITUTION = Text("Institution", "Организация")
INSTITUTIONS = Text("Institutions", "Организации")
SOURCES = Text("Sources", "Источники")
NAME = Text("Name", "Название")
RECORDS = Text("Records", "Записей")
STATE = Text("State", "Состояние")
SETTINGS = Text("Settings", "Настройки")
SCHEDULE = Text("Schedule", "Расписание")
ADDRESS = Text("Address", "Адрес")
PROTOCOL = Text("Protocol", "Протокол")
CHOOSE = Text("Choose…", "Выберите…")
FIND = Text("Find", "Поиск")

ADD = Text("Add", "Добавить")
SAVE = Text("Save", "Сохранить")
SAVED = Text("Saved.", "Изменения сохранены.")
REMOVE = Text("Remove", "Удалить")
REMOVAL = Text("Removal", "Удаление")
REMOVED = Text("Removed «{name}». Records withdrawn: {count}.", "Удалено: «{name}». Исключено записей: {count}.")
PAUSE = Text("Pause", "Приостановить")
RESUME = Text("Resume", "Возобновить")
PAUSED = Text("Paused", "Сбор приостановлен")
NOTHING_MATCHES = Text("Nothing matches the filters", "По этим условиям ничего не найдено")
